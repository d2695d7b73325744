using System.IO.Hashing;
using Rondo.Core.Titles;
using Rondo.Media.Ffmpeg;
using Rondo.Media.Sources;
using Rondo.Media.Subtitles;

namespace Rondo.Media.Ingest;

/// <summary>Turns a source into a title, handing each chunk to a sink as it is cut.</summary>
internal static class Ingester
{
    private const int TextTimescale = 1_000_000;

    /// <exception cref="IngestException">The source is at fault.</exception>
    public static async Task<Title> RunAsync(IngestRequest request, IChunkSink sink, CancellationToken cancel)
    {
        var spec = request.Spec.Source ?? throw new IngestException("SourceNotFound", "the spec gives no source");
        var scratch = Directory.CreateDirectory(Path.Combine(request.ScratchDirectory, Path.GetRandomFileName())).FullName;
        try
        {
            // Subtitles first: a fault in one should not wait for a long download.
            var sidecars = await ReadSubtitlesAsync(request, scratch, cancel);
            var source = await SourceFile.OpenAsync(
                spec, request, Path.Combine(scratch, "source"), IngestLimits.SourceBytes, cancel);
            ContainerCheck.RequireWhole(source);
            var plan = await IngestPlan.MakeAsync(source, request.Spec, cancel);
            RoomCheck.BeforeCutting(request, plan);
            var (strands, embedded) = await CutAsync(plan, request.ChunkDuration, scratch, sink, cancel);

            // Titles are stored with their origin in whole microseconds.
            var origin = TimeSpan.FromMicroseconds(
                strands.Min(strand => strand.ToTime(strand.Chunks[0].Start)).Ticks / TimeSpan.TicksPerMicrosecond);
            return await AddSubtitlesAsync(new(request.Id, origin, strands), [.. sidecars, .. embedded], sink, cancel);
        }
        finally
        {
            Directory.Delete(scratch, recursive: true);
        }
    }

    private static async Task<List<SubtitleFile>> ReadSubtitlesAsync(
        IngestRequest request, string scratch, CancellationToken cancel)
    {
        var files = new List<SubtitleFile>();
        foreach (var subtitle in request.Spec.Subtitles ?? [])
        {
            var file = await SourceFile.OpenAsync(
                subtitle.Source, request, Path.Combine(scratch, "subtitles"), IngestLimits.SubtitleBytes, cancel);
            files.Add(SubtitleFile.Read(await File.ReadAllBytesAsync(file.Path, cancel), subtitle, file.Shown));
        }

        return files;
    }

    /// <summary>
    /// Only reading a whole file shows that it can be copied. Nearly all can, so this copies at once and starts over
    /// on the rare one that cannot. Each new plan copies less or has fewer tracks, so the loop ends.
    /// </summary>
    private static async Task<(Strand[] Strands, SubtitleFile[] Subtitles)> CutAsync(
        IngestPlan plan, TimeSpan chunkDuration, string scratch, IChunkSink sink, CancellationToken cancel)
    {
        while (plan.Strands.Any(strand => strand.Kind != StrandKind.Text))
        {
            using var cutter = new Cutter(plan, chunkDuration, sink);
            await sink.BeginAsync(plan.ExpectedBytes, cancel);
            try
            {
                await cutter.RunAsync(scratch, cancel);
            }
            catch (CannotCopyException unfit)
            {
                plan = plan.TranscodingVideo(unfit.Message);
                continue;
            }

            var empty = plan.Strands.Zip(cutter.Strands).Where(pair => pair.Second is null).Select(pair => pair.First).ToArray();
            if (empty.Length == 0)
            {
                return ([.. cutter.Strands.OfType<Strand>()], cutter.Subtitles);
            }

            plan = empty[0] switch
            {
                { Kind: StrandKind.Video, IsCopy: true } => plan.TranscodingVideo("it marks no keyframes"),
                { Kind: StrandKind.Video } =>
                    throw new IngestException("NotMedia", $"no frame of the picture in {plan.Source.Shown} decodes"),
                _ => plan.Without(empty.Select(strand => strand.Stream)),
            };
        }

        throw new IngestException("NotMedia", $"{plan.Source.Shown} holds no video or audio");
    }

    /// <summary>A text strand is one WebVTT chunk: it is small, and one file is the form that every DASH player takes.</summary>
    private static async Task<Title> AddSubtitlesAsync(Title title, SubtitleFile[] files, IChunkSink sink, CancellationToken cancel)
    {
        var strands = title.Strands.ToList();
        var names = new StrandNames("Subtitles");
        var zero = title.Origin - OutputArguments.Offset;
        foreach (var file in files.Where(file => file.Cues.Count > 0))
        {
            var bytes = WebVtt.Write(WebVtt.Window(file.Cues, zero, zero + title.Duration, TimeSpan.Zero), title.Origin);
            var chunk = new Chunk(
                (long)title.Origin.TotalMicroseconds,
                (long)title.Duration.TotalMicroseconds,
                bytes.Length,
                XxHash3.HashToUInt64(bytes));
            await sink.WriteAsync(new(strands.Count, StrandKind.Text, 0, title.Duration, chunk.Checksum, bytes), 1, cancel);
            strands.Add(new()
            {
                Id = strands.Count,
                Kind = StrandKind.Text,
                Timescale = TextTimescale,
                Chunks = [chunk],
                Codec = "wvtt",
                Language = file.Language,
                Name = names.Next(file.Name, file.Language),
                Independent = true,
                TranscodeReason = file.Note,
            });
        }

        return title with { Strands = strands };
    }
}
