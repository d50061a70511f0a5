// No test may reach a real provider or someone's own servers, whatever the shell has set.
const outside =
  /^(ANTHROPIC|OPENAI|AZURE_OPENAI|GEMINI|GOOGLE|MISTRAL|DEEPSEEK|OLLAMA|LITELLM|GITHUB_COPILOT|LANGCHAIN|LANGSMITH|OTEL)_|^(DATABASE_URL|DURABLE_RAILS_HOME)$|^TEMPORAL_(?!CLI_PATH)/;

for (const name of Object.keys(process.env)) {
  if (outside.test(name)) Reflect.deleteProperty(process.env, name);
}

// No test may reach the real release download of the Temporal CLI.
process.env.DURABLE_RAILS_TEMPORAL_RELEASES = 'off';
