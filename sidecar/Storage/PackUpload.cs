using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;
using static Rondo.Protocol.WriteRequest;

namespace Rondo.Sidecar.Storage;

/// <summary>One Write call: a label, then chunks, then the title.</summary>
internal sealed class PackUpload(
    string node, MapHolder maps, PackFolder folder, DiskEngine disk, IAsyncStreamReader<WriteRequest> parts)
{
    public async Task ReceiveAsync(CancellationToken cancel)
    {
        var begin = (await parts.MoveNext(cancel) ? parts.Current.Begin : null)
            ?? throw Faults.Invalid("A write must start with its label.");
        var placement = (begin.Label?.Placement).ToCheckedPlacement();
        var key = PackKey.Of(begin.Label);

        // An ingest that starts over replaces what it wrote before, but nothing replaces what viewers have been given.
        using var work = folder.TryBegin(begin.Label!, rebuilding: false, replace: !IsPublished(key))
            ?? throw Faults.Of(StatusCode.AlreadyExists, $"{key.Object} is being served, so its packs never change.");
        using var writer = new PackWriter(folder, disk, work, begin.ExpectedBytes);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel, work.Cancelled);
        try
        {
            WriteRequest part;
            while ((part = await NextAsync(work, ended.Token)).PartCase == PartOneofCase.Chunk)
            {
                var header = part.Chunk;
                using var bytes = await ReceiveChunkAsync(header, work, ended.Token);
                var plays = (int)Math.Clamp(header.PlaysMs, 0, int.MaxValue);
                await writer.AppendAsync(
                    new(header.Strand, header.Index, 0, header.Length, plays, header.Checksum), bytes.Memory, ended.Token);
            }

            var title = part.Commit ?? throw Faults.Invalid($"Expected a chunk or the title, not {part.PartCase}.");
            await writer.CommitAsync(title, (kind, chunk) => placement.Holds(node, kind, chunk), ended.Token);
        }
        catch (Exception) when (work.Cancelled.IsCancellationRequested)
        {
            throw Faults.Of(StatusCode.Aborted, $"{work.Key.Object} was deleted, or begun again, while it was being written.");
        }
        catch (IOException error)
        {
            throw Faults.Of(StatusCode.Cancelled, $"The write of {work.Key.Object} broke off: {error.Message}");
        }
    }

    private bool IsPublished(PackKey key) => maps.Map.Objects.GetValueOrDefault(key.Name) is { } entry
        && entry.Retired.Append(entry.Current).Any(label => label?.Id?.Version == key.Version);

    private async Task<WriteRequest> NextAsync(PackWork work, CancellationToken cancel)
    {
        while (await parts.MoveNext(cancel))
        {
            if (parts.Current.PartCase != PartOneofCase.Progress)
            {
                return parts.Current;
            }

            work.Report(parts.Current.Progress);
        }

        throw Faults.Invalid($"The write of {work.Key.Object} ended before its title.");
    }

    private async Task<ChunkBuffer> ReceiveChunkAsync(Types.ChunkHeader header, PackWork work, CancellationToken cancel)
    {
        if (header.Length is < 0 or > ChunkTransfer.LargestChunkBytes)
        {
            throw Faults.Invalid($"A chunk of {header.Length} bytes is over the limit of {ChunkTransfer.LargestChunkBytes}.");
        }

        var buffer = BufferPool.Shared.Rent(header.Length);
        try
        {
            for (var rest = buffer.Memory; !rest.IsEmpty;)
            {
                var part = await NextAsync(work, cancel);
                rest = part.PartCase == PartOneofCase.Data && part.Data.Memory.TryCopyTo(rest)
                    ? rest[part.Data.Length..]
                    : throw Faults.Invalid(
                        $"Chunk {header.Index} of strand {header.Strand} is not the {header.Length} bytes announced.");
            }

            return buffer;
        }
        catch
        {
            buffer.Dispose();
            throw;
        }
    }
}
