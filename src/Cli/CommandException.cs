namespace Rondo.Cli;

/// <summary>Ends a command with exit code 1 and this message, which says what went wrong and what to do next.</summary>
internal sealed class CommandException(string message) : Exception(message)
{
    public static CommandException NoSuchObject(string name) => new($"There is no object named {name}. `rondo status` lists them.");
}
