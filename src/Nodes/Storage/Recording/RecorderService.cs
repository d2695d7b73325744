using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;

namespace Rondo.Nodes.Storage.Recording;

/// <summary>The calls that the receiver makes on a storage node, and that by which other nodes follow a broadcast.</summary>
internal sealed class RecorderService(NodeContext node, Recordings recordings, IRecordingVolume volume) : Recorder.RecorderBase
{
    public override Task<LiveSteps> Open(VersionRef request, ServerCallContext context) => WriteAsync(request, (recording, live) =>
    {
        var next = recording.Journal.Count;
        recording.NoteSender();
        if (next == 0)
        {
            recording.Booking.Admit(live, next);
        }
        else
        {
            recording.Booking.Retime(live, next);
        }

        return Task.FromResult(recording.Journal.From(next - 1));
    });

    public override Task<Empty> PutChunk(LiveChunk request, ServerCallContext context) => WriteAsync(request.Id, async (recording, _) =>
    {
        var header = request.Header;
        using var chunk = await node.Workers.RunAsync(() => volume.Receive(request));
        if (chunk.Checksum != header.Checksum)
        {
            throw CallFaults.Damaged("The bytes that were sent fail their checksum.");
        }

        node.Processor.Count(Work.Of(chunk.Length));
        if (recording.Chunks.Find(header.Strand, header.Index)?.Checksum != header.Checksum)
        {
            var entry = new PackEntry(header.Strand, header.Index, 0, chunk.Length, (int)header.PlaysMs, header.Checksum);
            await recording.Chunks.PutAsync(entry, chunk, recording.Booking.TurnOf(header.Strand, header.Index), context.CancellationToken);
        }

        return new Empty();
    });

    public override Task<Empty> Commit(LiveSteps request, ServerCallContext context) => WriteAsync(request.Id, async (recording, _) =>
    {
        await recording.CommitAsync(request, context.CancellationToken);
        return new Empty();
    });

    public override async Task<LiveSteps> Follow(FollowRequest request, ServerCallContext context)
    {
        if (recordings.Find(request.Id) is not { } recording)
        {
            return new();
        }

        if (request.Next > 0 && request.Next >= recording.Journal.Count)
        {
            await Task.WhenAny(recording.Grown, node.Clock.DelayAsync(LiveCalls.LongestWait));
        }

        return recording.Journal.From(request.Next - 1);
    }

    public override Task<Empty> NoteFeed(FeedNote request, ServerCallContext context)
    {
        recordings.Note(request);
        return Task.FromResult(new Empty());
    }

    private async Task<T> WriteAsync<T>(VersionRef id, Func<LiveRecording, LiveRecord, Task<T>> write)
    {
        try
        {
            var (recording, live) = await recordings.FindOrBeginAsync(id);
            return await write(recording, live);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ObjectDisposedException)
        {
            throw error is IOException failure && failure.IsDiskFull()
                ? CallFaults.Full($"The disk of {node.Name} is full.")
                : CallFaults.Of(StatusCode.Internal, $"{node.Name} cannot write: {error.Message}");
        }
    }
}
