using System.Text.RegularExpressions;

namespace Rondo.Ingest.Ffmpeg;

/// <summary>How the installed ffmpeg differs from others. It is asked only when that matters.</summary>
internal static partial class FfmpegBuild
{
    private static readonly Lazy<string> ZscaleHelp = new(() => Ask("-h", "filter=zscale"), LazyThreadSafetyMode.PublicationOnly);
    private static readonly Lazy<string> Versions = new(() => Ask("-version"), LazyThreadSafetyMode.PublicationOnly);

    /// <summary>That filter needs a library which some builds leave out, such as conda-forge's.</summary>
    public static bool HasZscale => ZscaleHelp.Value.StartsWith("Filter zscale", StringComparison.Ordinal);

    /// <summary>From version 6 on, a broadcast stream's time counts from the first of the tracks in use, whatever its offset.</summary>
    public static bool CountsFromTracksInUse => !Version5().IsMatch(Versions.Value);

    private static string Ask(params string[] arguments)
    {
        using var tool = new ToolProcess("ffmpeg", ["-nostdin", "-v", "error", .. arguments]);
        using var answer = new StreamReader(tool.Output);
        return answer.ReadToEnd();
    }

    /// <summary>By its library, since a build from source has no number of its own.</summary>
    [GeneratedRegex(@"^libavformat +59\.", RegexOptions.Multiline)]
    private static partial Regex Version5();
}
