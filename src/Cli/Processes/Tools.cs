using CliWrap;

namespace Rondo.Cli.Processes;

/// <summary>Programs that Rondo expects on the PATH.</summary>
internal static class Tools
{
    public static bool Has(string name) => (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Any(folder => File.Exists(Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name)));

    /// <summary>What to tell the user when ingest cannot run here; null when it can.</summary>
    public static string? MissingFfmpeg() => Has("ffmpeg") && Has("ffprobe")
        ? null
        : "Ingest needs ffmpeg and ffprobe on the PATH. Install them, as with `apt install ffmpeg` or `brew install ffmpeg`.";

    /// <summary>A command whose exit code the caller judges. Cancelling it kills the program and all that it started.</summary>
    public static Command Describe(string program, IEnumerable<string> arguments) =>
        new Command(program).WithArguments(arguments).WithValidation(CommandResultValidation.None);
}
