import { Option, type Command } from 'commander';
import type { IngestProgress, KnowledgeSource } from '../../index';
import { withClient } from '../connection';
import { exitCodes, UsageError } from '../exit';
import { jsonOption, wholeNumber, type JsonOption } from '../options';
import { note, paint, print, printResult } from '../output';
import { interruption } from '../signals';
import { count } from '../text';

interface Options extends JsonOption {
  readonly git?: boolean;
  readonly ref?: string;
  readonly extensions?: string[];
  readonly embedding?: string;
  readonly encoding?: string;
  readonly maxBytes?: number;
}

export function ingestCommand(program: Command): void {
  program
    .command('ingest')
    .description('add a source to a knowledge base, or bring it up to date')
    .argument('<NAME>', 'the knowledge base')
    .argument('<SOURCE>', 'a file, a folder, a git URL, or the URL of a page or a feed')
    .option('--git', 'read SOURCE as a git repository')
    .addOption(new Option('--ref <REF>', 'its branch or tag').implies({ git: true }))
    .option('--extensions <LIST>', 'the files to take, such as .md,.ts', (list) => list.split(','))
    .option('--embedding <MODEL>', 'embed the chunks too, such as with openai:text-embedding-3-small')
    .option('--encoding <NAME>', 'of files that are not Unicode, such as windows-1252')
    .option('--max-bytes <N>', 'the largest document (default 32 MiB)', wholeNumber(1))
    .addOption(jsonOption())
    .action(async (name: string, text: string, options: Options) => {
      const { embedding, encoding, maxBytes } = options;
      const source = sourceOf(text, options);
      const signal = interruption();
      try {
        const result = await withClient((client) =>
          client.knowledge(name, { embedding }).ingest(source, { encoding, maxBytes, signal, onProgress }),
        );
        printResult(options, result, ({ added, updated, unchanged, removed, failed, chunks }) =>
          print(
            `${added} added, ${updated} updated, ${unchanged} unchanged, ${removed} removed, ${failed.length} failed; ${count(chunks, 'chunk')} written.`,
          ),
        );
        if (result.failed.length > 0) process.exitCode = exitCodes.failed;
      } catch (error) {
        if (!signal.aborted) throw error;
        note('Stopped. Run it again to go on from here.');
        process.exitCode = exitCodes.stopped;
      }
    });
}

function sourceOf(text: string, { git, ref, extensions }: Options): KnowledgeSource {
  if (git) return { git: text, ref, extensions };
  if (!extensions) return text;
  if (/^(\w+:\/\/|git@)/.test(text))
    throw new UsageError('--extensions is for a folder, or for a repository with --git.');
  return { path: text, extensions };
}

function onProgress({ done, status, source, error }: IngestProgress): void {
  if (status !== 'unchanged')
    note(paint('dim', `${done} `), paint(error ? 'red' : 'green', status), ` ${error ?? source}`);
}
