using Rondo.Core.Titles;
using Rondo.Ingest.Checks;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Finishing;
using Rondo.Packaging.Mp4;
using static System.FormattableString;

namespace Rondo.Ingest.Editing;

/// <summary>Encodes chunks of a stored picture again, without the frames that a trim cuts off.</summary>
internal sealed class EndEncoder(Strand strand, ChunkSource read, string scratch)
{
    private const int LengthPrefixBytes = 4;

    /// <summary>Without reordering, frames come out in the order of their times. Nothing in the sets may follow from one chunk.</summary>
    private const string Encoder = "-c:v libx264 -preset veryfast -crf 18 -bf 0 -fps_mode passthrough -enc_time_base 1/90000"
        + " -map_metadata -1 -f mp4 -movflags +empty_moov+default_base_moof+skip_trailer+frag_custom";

    /// <summary>Set when the new chunks are to stand beside stored ones: the number of their parameter sets.</summary>
    private int? _setNumber;
    private Func<string, string> _shaping = null!;
    private byte[]? _init;

    /// <summary>The strand with the format that its new chunks need.</summary>
    public Strand Result => _setNumber is null
        ? strand with { Init = _init, Codec = Made.Codec, Width = Made.Width, Height = Made.Height, Independent = true }
        : strand with { Init = AvcSplice.Merge(strand.Init.Span, Made) };

    private InitSegment Made => InitSegment.Parse(_init);

    /// <param name="following">The stored chunk that would follow a new one.</param>
    /// <returns>Why no stored chunk can stay; null when they can.</returns>
    public async Task<string?> PlanAsync(int following, CancellationToken cancel)
    {
        var init = InitSegment.Parse(strand.Init.Span);
        var chunk = await read(strand, following, cancel);
        var frame = Fragment.Parse(chunk)[0];
        var obstacle = strand switch
        {
            _ when !strand.Codec.StartsWith("avc1", StringComparison.Ordinal) => $"{strand.Codec[..4]} cannot be spliced",
            _ when ParameterSets.PrefixLength(init) != LengthPrefixBytes || AvcSplice.FreeNumber(init) is null => "its H.264 is unusual",
            _ when !strand.Independent || !AvcSplice.StartsAfresh(chunk.AsSpan(frame.Offset, frame.Length)) =>
                "its frames refer to others across keyframes",
            _ => null,
        };
        if (obstacle is null)
        {
            // The init segment names one profile for all the chunks.
            var profile = strand.Codec[5..7] switch { "42" => " -profile:v baseline", "4d" or "4D" => " -profile:v main", _ => "" };
            _setNumber = AvcSplice.FreeNumber(init);
            _shaping = choosing => $"-vf {choosing}{profile}";
            return null;
        }

        var plan = await StoredStrand.ProbeAsync(strand, chunk, scratch, cancel);
        _shaping = choosing => PictureFilters.For(plan, [choosing]);
        return obstacle;
    }

    /// <summary>Times are in the strand's timescale.</summary>
    /// <param name="lead">How long before each frame shows it is decoded.</param>
    public async Task<(byte[] Bytes, int KeyframeLength)> EncodeAsync(int index, long start, long end, int lead, CancellationToken cancel)
    {
        var frames = await StoredFrames.OfAsync(strand, index, start, end, read, scratch, cancel);
        var parameters = Invariant($"keyint=infinite:scenecut=0:stitchable=1:fps={strand.FrameRate:0.000}:sps-id={_setNumber ?? 0}");
        string[] arguments =
        [
            .. _setNumber is null ? [] : new[] { "-noautorotate" }, .. frames.Input,
            .. Invariant($"{_shaping(frames.Filter)} -video_track_timescale {strand.Timescale} {Encoder} -x264-params {parameters}")
            .Split(' '),
        ];
        using var output = new MemoryStream(await StoredFrames.ConvertAsync(arguments, scratch, Failure, cancel));
        var fragments = new FragmentStream(output, IngestLimits.ChunkBytes);
        var init = (await fragments.ReadInitAsync(cancel)).ToArray();
        var made = await fragments.ReadChunkAsync(cancel);
        _init ??= init;
        Sample[] samples = made.IsEmpty ? [] : [.. Fragment.Parse(made.Span)];
        if (samples.Length != frames.Times.Length || !InitSegment.Parse(init).Configuration.SequenceEqual(Made.Configuration))
        {
            throw Failure("not all of its frames decode in one format");
        }

        long[] times = [start, .. frames.Times[1..], end];
        for (var at = 0; at < samples.Length; at++)
        {
            samples[at] = samples[at] with { Decode = times[at] - lead, Present = times[at], Duration = times[at + 1] - times[at] };
        }

        var bytes = FragmentWriter.Write(index + 1, samples, at => made.Slice(samples[at].Offset, samples[at].Length));
        return (bytes, FragmentWriter.HeaderLength(samples.Length) + samples[0].Length);

        IngestException Failure(string cause) =>
            new("ConversionFailed", $"the picture cannot be cut at {Moments.Show(start, strand.Timescale)}: {cause}");
    }
}
