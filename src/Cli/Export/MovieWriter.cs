using System.Net;
using System.Text.RegularExpressions;
using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Finishing;
using Rondo.Packaging.Mp4;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Subtitles;
using static System.FormattableString;

namespace Rondo.Cli.Export;

/// <summary>Puts a title's picture, sounds and chapters into one ordinary MP4 file.</summary>
internal sealed partial class MovieWriter(SpareSource source, TitleInfo info, string scratch, Action<double> progress)
{
    private const string RopePicture = "-c:v libx264 -preset veryfast -crf 18 -x264-params stitchable=1 -f mp4";
    private const string RopeSound = "-af apad -ar 48000 -ac 2 -c:a flac -f nut";

    /// <param name="isRope">Its parts may differ in format and be cut between keyframes, so it is encoded. Any other is copied.</param>
    public async Task WriteAsync(string path, bool isRope, IReadOnlyList<Cue> chapters, CancellationToken cancel)
    {
        var tracks = info.Tracks.Where(track => track.Kind != StrandKind.Text).ToList();
        List<string> inputs = [];
        var origin = double.PositiveInfinity;
        foreach (var track in tracks)
        {
            var periods = await FetchAsync(track, isFirst: inputs.Count == 0, cancel);
            origin = Math.Min(origin, periods[0].StartSeconds);
            inputs.AddRange(isRope ? await EncodeAsync(track, periods, cancel) : ["-f", "mov", "-i", $"file:{periods[0].File}"]);
        }

        var metadata = Path.Combine(scratch, "metadata");
        await File.WriteAllLinesAsync(metadata, [";FFMETADATA1", $"title={Escaped(info.Title)}", .. chapters.Select(Chapter)], cancel);
        await RunAsync(
            [
                "-copyts", .. inputs, "-f", "ffmetadata", "-i", $"file:{metadata}",
                .. Words($"-map_metadata {tracks.Count} -map_chapters {tracks.Count} -c copy {(isRope ? "-c:a aac -b:a 192k" : "")}"),
                .. tracks.SelectMany(Describe),
                .. Words($"-output_ts_offset {(isRope ? 0 : -origin):0.000000} -strict experimental -movflags +faststart -f mp4"),
            ],
            path,
            cancel);
    }

    private static string[] Words(FormattableString text) => Invariant(text).Split(' ', StringSplitOptions.RemoveEmptyEntries);

    private static string[] Describe(TrackInfo track, int index) =>
    [
        "-map", $"{index}:0", $"-disposition:{index}", track.IsDefault == false ? "0" : "default",
        .. track.Name is null ? [] : new[] { $"-metadata:s:{index}", $"handler_name={track.Name}" },
    ];

    private static string Chapter(Cue cue) => Invariant(
        $"[CHAPTER]\nTIMEBASE=1/1000\nSTART={cue.Start.TotalMilliseconds:0}\nEND={cue.End.TotalMilliseconds:0}\n")
        + $"title={Escaped(WebUtility.HtmlDecode(cue.Text))}";

    private static string Escaped(string text) => Special().Replace(text, @"\$0");

    [GeneratedRegex(@"[=;#\\\r\n]")]
    private static partial Regex Special();

    private static async Task RunAsync(string[] arguments, string output, CancellationToken cancel)
    {
        using var ffmpeg =
            new ToolProcess("ffmpeg", ["-nostdin", "-v", "error", .. arguments, $"file:{output}"], niceness: Niceness.Finishing);
        if (!await ffmpeg.WaitAsync(cancel))
        {
            throw new ExportException($"ffmpeg could not write it: {ffmpeg.LogTail}");
        }
    }

    /// <summary>Each run of chunks with one format becomes a file.</summary>
    private async Task<List<Period>> FetchAsync(TrackInfo track, bool isFirst, CancellationToken cancel)
    {
        List<Period> periods = [];
        var played = TimeSpan.Zero;
        await foreach (var (bytes, duration) in source.PiecesAsync(track, cancel))
        {
            if (duration == TimeSpan.Zero)
            {
                periods.Add(new(Path.Combine(scratch, Path.GetRandomFileName()), bytes, played));
            }
            else
            {
                played += duration;
                periods[^1] = periods[^1] with { FirstChunk = periods[^1].FirstChunk ?? bytes, End = played };
            }

            await File.AppendAllBytesAsync(periods[^1].File, bytes, cancel);
            if (isFirst)
            {
                progress(played.TotalSeconds / info.DurationSeconds);
            }
        }

        return periods;
    }

    /// <returns>The arguments with which ffmpeg reads the periods as one track.</returns>
    private async Task<string[]> EncodeAsync(TrackInfo track, List<Period> periods, CancellationToken cancel)
    {
        var rate = track.FrameRate ?? 0;
        List<string> list = [];
        foreach (var period in periods)
        {
            // Counted from the rope's start, so that rounding does not add up.
            var frames = Math.Round(period.End.TotalSeconds * rate) - Math.Round(period.Start.TotalSeconds * rate);
            var seconds = track.Kind == StrandKind.Video ? frames / rate : (period.End - period.Start).TotalSeconds;
            if (seconds > 0)
            {
                var shaping = track.Kind == StrandKind.Video
                    ? Words($"{await FiltersAsync(track, period, cancel)} -frames:v {frames} {RopePicture}")
                    : Words($"-t {seconds:0.000000} {RopeSound}");
                var part = Path.Combine(scratch, $"{Guid.NewGuid():N}");
                await RunAsync(["-f", "mov", "-i", $"file:{period.File}", .. shaping], part, cancel);
                list.Add(Invariant($"file {Path.GetFileName(part)}\nduration {seconds:0.000000}"));
            }

            File.Delete(period.File);
        }

        var path = Path.Combine(scratch, $"{Guid.NewGuid():N}");
        await File.WriteAllLinesAsync(path, list, cancel);
        return ["-f", "concat", "-i", path];
    }

    /// <summary>A steady rate drops the frames that a cut between keyframes keeps only for the decoder.</summary>
    private async Task<string> FiltersAsync(TrackInfo track, Period period, CancellationToken cancel)
    {
        var strand = new Strand { Id = 0, Kind = StrandKind.Video, Timescale = 1, Chunks = [], Init = period.Init };
        var plan = await StoredStrand.ProbeAsync(strand, period.FirstChunk!, scratch, cancel);
        return PictureFilters.For(
            plan with { Size = new(track.Width!.Value & ~1, track.Height!.Value & ~1) },
            ["tpad=stop=-1:stop_mode=clone", Invariant($"fps={track.FrameRate}")]);
    }

    private sealed record Period(string File, byte[] Init, TimeSpan Start)
    {
        public byte[]? FirstChunk { get; init; }

        public TimeSpan End { get; init; }

        /// <summary>In media time.</summary>
        public double StartSeconds => (double)Fragment.Parse(FirstChunk).Min(frame => frame.Present) / InitSegment.Parse(Init).Timescale;
    }
}
