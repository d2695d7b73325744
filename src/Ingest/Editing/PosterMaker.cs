using Rondo.Api.Objects;
using Rondo.Core.Titles;
using Rondo.Ingest.Previews;
using Rondo.Ingest.Sources;
using static Rondo.Core.Streams.PlaybackRequest;

namespace Rondo.Ingest.Editing;

/// <summary>Makes the poster that a spec chooses. It is always encoded anew, so that no viewer gets the bytes of a user's file.</summary>
internal static class PosterMaker
{
    private const string Reason = "PosterInvalid";
    private const int MaxFileBytes = 32 << 20;
    private const int MaxPixels = 100_000_000;

    private static readonly string[] Jpeg = ["-frames:v", "1", "-map_metadata", "-1", "-q:v", "4", "-f", "mjpeg"];

    /// <param name="earlier">Stands in for a file that is gone, as after a restore.</param>
    public static async Task<Poster> FromFileAsync(
        SourceSpec source, string choice, Poster? earlier, IngestRequest request, string scratch, CancellationToken cancel)
    {
        try
        {
            var file = await SourceFile.OpenAsync(source, request, Path.Combine(scratch, "poster"), MaxFileBytes, relay: null, cancel);
            var side = PreviewMaker.PosterLongSide;

            // By a file's name, ffmpeg would take it for a pattern of many.
            var copy = Path.Combine(scratch, "picture");
            File.Copy(file.Path, copy, overwrite: true);
            string[] arguments =
            [
                "-protocol_whitelist", "file", "-format_whitelist", "jpeg_pipe,png_pipe,webp_pipe", "-max_pixels", $"{MaxPixels}",
                "-i", $"file:{copy}",
                "-vf", $"scale='min({side},iw)':'min({side},ih)':force_original_aspect_ratio=decrease,format=yuvj420p", .. Jpeg,
            ];
            var jpeg = await StoredFrames.ConvertAsync(
                arguments, scratch, _ => new(Reason, $"the poster {file.Shown} is no JPEG, PNG or WebP picture that can be read"), cancel);
            return new(jpeg, choice, At: null);
        }
        catch (IngestException error) when (error.IsSourceGone && earlier?.Choice == choice)
        {
            return earlier;
        }
    }

    public static async Task<Poster> FromFrameAsync(
        Title title, TimeSpan at, string choice, ChunkSource read, string scratch, CancellationToken cancel)
    {
        if (title.Strands[0] is not { Kind: StrandKind.Video } picture || at > title.Duration)
        {
            throw new IngestException(Reason, $"there is no frame at {Show(at)} for the poster, in a title of {Show(title.Duration)}");
        }

        var moment = picture.ToTicks(title.Origin + at);
        var frames =
            await StoredFrames.OfAsync(picture, Trimmer.ChunkAt(picture, title.Origin + at), moment, moment, read, scratch, cancel);
        string[] arguments = [.. frames.Input, "-vf", $"{frames.Filter},{PreviewMaker.PosterFilters(picture)}", .. Jpeg];
        var jpeg = await StoredFrames.ConvertAsync(
            arguments, scratch, cause => new("ConversionFailed", $"the poster could not be made: {cause}"), cancel);
        return new(jpeg, choice, at);
    }
}
