using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.Runtime.CompilerServices;

namespace Rondo.Cli.Help;

/// <summary>Adds examples to the end of a command's help.</summary>
internal static class Examples
{
    private static readonly ConditionalWeakTable<Command, (string Line, string Meaning)[]> ByCommand = [];

    public static Command WithExamples(this Command command, params (string Line, string Meaning)[] examples)
    {
        ByCommand.Add(command, examples);
        return command;
    }

    public static void ShowInHelp(Command root)
    {
        foreach (var option in root.Options.OfType<HelpOption>())
        {
            option.Action = new HelpWithExamples((SynchronousCommandLineAction)option.Action!);
        }
    }

    private sealed class HelpWithExamples(SynchronousCommandLineAction help) : SynchronousCommandLineAction
    {
        public override bool ClearsParseErrors => true;

        public override int Invoke(ParseResult parseResult)
        {
            var code = help.Invoke(parseResult);
            if (ByCommand.TryGetValue(parseResult.CommandResult.Command, out var examples))
            {
                parseResult.InvocationConfiguration.Output.WriteLine(
                    $"Examples:\n{string.Concat(examples.Select(example => $"  {example.Line}\n      {example.Meaning}\n"))}");
            }

            return code;
        }
    }
}
