/** The marks of the replies and tool runs that a text quotes. */
exports.marksIn = (text) => text.match(/\b(reply|run)~[\w.]+/g) ?? [];

/** Names the model call that follows this transcript: by its last reply, or else by its first message. */
exports.placeAfter = (text) => text.match(/\breply~\d+/g)?.at(-1) ?? /[\w-]+: \d+ to go/.exec(text)?.[0];
