using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Packaging.Mp4;
using Rondo.Packaging.Playlists;
using Rondo.Packaging.Previews;

namespace Rondo.Ingest.Previews;

/// <summary>JPEG files.</summary>
internal sealed record PreviewImages(byte[] Poster, IReadOnlyList<byte[]> Sheets);

/// <summary>Makes a poster and sheets of thumbnails from keyframes of the stored picture, so that it needs no source.</summary>
internal static class PreviewMaker
{
    public const int PosterLongSide = 1280;

    /// <summary>The poster is the most typical of this many frames, so that it is not a black one between two scenes.</summary>
    private const int PosterCandidates = 8;

    /// <summary>The candidates start this far into the title, past its opening.</summary>
    private const double PosterPlace = 0.15;

    /// <param name="stored">The previews are of what plays of it.</param>
    /// <param name="read">Gives a chunk at least up to the end of its first frame.</param>
    /// <returns>Null for a title with no picture.</returns>
    /// <exception cref="IngestException">A chunk cannot be read or decoded.</exception>
    public static async Task<PreviewImages?> MakeAsync(Title stored, ChunkSource read, string scratchDirectory, CancellationToken cancel)
    {
        var title = stored.AsPlayed();
        if (PreviewLayout.Of(title) is not { } layout)
        {
            return null;
        }

        using var scratch = new ScratchFolder(scratchDirectory);
        string PathOf(string name) => Path.Combine(scratch.Path, name);

        await WriteSlideShowAsync(title, layout, ReadAsync, PathOf("frames.mp4"), cancel);
        string[] arguments =
        [
            "-nostdin", "-v", "error", "-skip_loop_filter", "all", "-protocol_whitelist", "file", "-f", "mov",
            "-i", $"file:{PathOf("frames.mp4")}", "-filter_complex", Filters(title.Strands[0], layout),
            "-map", "[poster]", "-frames:v", "1", "-q:v", "3", "-f", "mjpeg", $"file:{PathOf("poster")}",
            "-map", "[sheets]", "-fps_mode", "passthrough", "-q:v", "6", "-f", "mjpeg", $"file:{PathOf("sheets")}",
        ];
        using var tool = new ToolProcess("ffmpeg", arguments);
        var succeeded = await tool.WaitAsync(cancel);
        var poster = succeeded ? await File.ReadAllBytesAsync(PathOf("poster"), cancel) : [];
        var sheets = succeeded ? Split(await File.ReadAllBytesAsync(PathOf("sheets"), cancel)) : [];
        return poster.Length > 0 && sheets.Count == layout.Sheets
            ? new(poster, sheets)
            : throw new IngestException("ConversionFailed", $"the previews could not be made: {tool.LogTail}");

        Task<byte[]> ReadAsync(int index, CancellationToken stop)
        {
            var place = title.Strands[0].Stored(index);
            return read(stored.Strands[place.Strand], place.Index, stop);
        }
    }

    public static string PosterFilters(Strand picture) => Jpeg(picture, PreviewLayout.SizeWithin(picture, PosterLongSide));

    /// <summary>Writes an MP4 file with one frame a second, each of which is to be one thumbnail.</summary>
    private static async Task WriteSlideShowAsync(
        Title title, PreviewLayout layout, Func<int, CancellationToken, Task<byte[]>> readChunk, string path, CancellationToken cancel)
    {
        var picture = title.Strands[0];
        await using var file = File.Create(path);
        await file.WriteAsync(picture.Init, cancel);
        var samples = Enumerable.Range(0, layout.Count).Select(sample => sample * layout.Stride).ToArray();
        for (var thumbnail = 0; thumbnail < layout.Count; thumbnail++)
        {
            // Chunks differ in length, so the nearest one is not always that of the same number.
            var wanted = picture.ToTicks(title.Origin + (layout.Interval * thumbnail));
            var chunk = await readChunk(samples.MinBy(index => Math.Abs(picture.Chunks[index].Start - wanted)), cancel);
            var time = (long)thumbnail * picture.Timescale;
            var frame = Fragment.Parse(chunk)[0] with { Decode = time, Present = time, Duration = picture.Timescale };
            await file.WriteAsync(FragmentWriter.Write(thumbnail + 1, [frame], _ => chunk.AsMemory(frame.Offset, frame.Length)), cancel);
        }
    }

    private static string Filters(Strand picture, PreviewLayout layout)
    {
        var first = (int)(layout.Count * PosterPlace);

        // A decoder may drop a keyframe that is taken out of its context. The one before it then stands in.
        // The last frame is held first, or ffmpeg may take it to have no length, and drop it.
        return "tpad=stop_mode=clone:stop_duration=2,"
            + $"fps=1:start_time=0,tpad=stop_mode=clone:stop={layout.Count},trim=end_frame={layout.Count},split[a][b];"
            + $"[a]trim=start_frame={first}:end_frame={first + PosterCandidates},{PosterFilters(picture)},"
            + $"thumbnail={PosterCandidates},format=yuvj420p[poster];"
            + $"[b]{Jpeg(picture, (layout.Width, layout.Height))},tile={PreviewLayout.Side}x{PreviewLayout.Side}[sheets]";
    }

    /// <summary>JPEG has no tags for colour: it is always BT.601 in the full range.</summary>
    private static string Jpeg(Strand picture, (int Width, int Height) size)
    {
        var colour = TrackFacts.FormatOf(picture).Colour;
        var toneMap = colour.IsHdr ? "," + PictureFilters.ToneMap(colour.Range == "PQ" ? "smpte2084" : "arib-std-b67") : "";
        var tag = colour.NamesMatrix ? "" : $"setparams=colorspace={PictureFilters.UsualMatrix(picture.Height)},";
        return $"{tag}scale={size.Width}:{size.Height},setsar=1{toneMap},scale=out_color_matrix=bt601:out_range=pc,format=yuvj420p";
    }

    /// <summary>The marker that ends a JPEG file cannot occur inside one that ffmpeg writes.</summary>
    private static List<byte[]> Split(ReadOnlySpan<byte> joined)
    {
        ReadOnlySpan<byte> endMarker = [0xff, 0xd9];
        List<byte[]> files = [];
        while (joined.IndexOf(endMarker) is >= 0 and var end)
        {
            files.Add(joined[..(end + endMarker.Length)].ToArray());
            joined = joined[(end + endMarker.Length)..];
        }

        return files;
    }
}
