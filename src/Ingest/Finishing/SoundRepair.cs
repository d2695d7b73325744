using Rondo.Core.Titles;
using Rondo.Ingest.Ffmpeg;
using Rondo.Ingest.Planning;
using Rondo.Packaging.Mp4;

namespace Rondo.Ingest.Finishing;

internal static class SoundRepair
{
    /// <summary>Encodes a stored sound again, with silence for what does not decode.</summary>
    public static async Task<Strand> RunAsync(
        StoredStrand sound, string fault, IngestRequest request, IChunkSink sink, CancellationToken cancel)
    {
        using var scratch = new ScratchFolder(request.ScratchDirectory);
        var plan = SoundPlanner.AsAac(await sound.ProbeAsync(scratch.Path, cancel), fault);
        using var sockets = new OutputSockets(scratch.Path);
        var log = new SpanLog();
        string[] arguments =
        [
            .. SpanLog.Arguments, .. StoredStrand.Arguments,
            .. OutputArguments.For(plan, 0, request.ChunkDuration, new(OffsetSeconds: 0)), sockets.Listen(),
        ];
        using var ffmpeg = new ToolProcess("ffmpeg", arguments, log.Read, Niceness.Finishing);
        StrandBuilder? builder = null;
        await Together.RunAsync(stop => [sound.FeedAsync(ffmpeg, sound.All, stop), log.WatchAsync(ffmpeg, stop), ReadAsync(stop)], cancel);
        return builder is null
            ? throw new IngestException("ConversionFailed", $"nothing of the sound {sound.Strand.Name} decodes")
            : builder.Build().Strand with { SourceIndex = sound.Strand.SourceIndex };

        async Task ReadAsync(CancellationToken stop)
        {
            await using var output = await sockets.AcceptAsync(0, stop);
            var fragments = new FragmentStream(output, IngestLimits.ChunkBytes);
            var init = (await fragments.ReadInitAsync(stop)).ToArray();
            await foreach (var bytes in StrandReader.ChunksAsync(plan, fragments, init, request.ChunkDuration, stop))
            {
                builder ??= new(0, plan, init, soundStart: null);
                await sink.WriteAsync(builder.Add(bytes), progress: 0, stop);
            }
        }
    }
}
