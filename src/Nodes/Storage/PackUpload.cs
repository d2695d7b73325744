using Grpc.Core;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Packs;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Storage;

/// <summary>One Write call: a label, then chunks, then the title.</summary>
internal sealed class PackUpload(NodeContext node, PackDisk store, IAsyncStreamReader<WritePart> parts)
{
    public async Task<Empty> ReceiveAsync(CancellationToken cancel)
    {
        var first = await parts.MoveNext(cancel) ? parts.Current : null;
        first?.Received?.Dispose();
        var begin = first?.Request.Begin ?? throw CallFaults.Invalid("A write must start with its label.");
        var placement = (begin.Label?.Placement).ToCheckedPlacement();
        var key = PackKey.Of(begin.Label);

        // An ingest that starts over replaces what it wrote before, but nothing replaces what viewers have been given.
        using var work = store.Folder.TryBegin(begin.Label!, rebuilding: false, replace: !IsPublished(key))
            ?? throw CallFaults.Of(StatusCode.AlreadyExists, $"{key.Object} is being served, so its packs never change.");
        await using var writer = new PackWriter(node, store, work, begin.ExpectedBytes);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel, work.Cancelled);
        try
        {
            var basis = begin.Shared is null ? null : PackToShare(key.Name, begin.Shared);
            var toCopy = basis is null ? [] : await writer.ShareAsync(basis, begin.Shared!.Strands);
            var title = await ReceiveChunksAsync(work, writer, ended.Token);
            foreach (var entry in toCopy)
            {
                await writer.CopyAsync(basis!, entry, ended.Token);
            }

            await writer.CommitAsync(title, (kind, chunk) => placement.Holds(node.Name, kind, chunk), ended.Token);
            return new();
        }
        catch (Exception) when (work.Cancelled.IsCancellationRequested)
        {
            throw CallFaults.Of(StatusCode.Aborted, $"{key.Object} was deleted, or begun again, while it was being written.");
        }
        catch (IOException error)
        {
            throw CallFaults.Of(StatusCode.Cancelled, $"The write of {key.Object} broke off: {error.Message}");
        }
    }

    private StoredPack PackToShare(string name, WriteRequest.Types.SharedStrands shared) =>
        store.Folder.Find(new(name, shared.Version)).Find(pack => pack.Damage is null && pack.Key.Generation <= shared.Generation)
            ?? throw CallFaults.Missing($"This node has no whole pack of {name}@{shared.Version} to share chunks with.");

    private bool IsPublished(PackKey key) => node.Map.Objects.GetValueOrDefault(key.Name) is { } entry
        && entry.Retired.Append(entry.Current).Any(label => label?.Id?.Version == key.Version);

    /// <returns>The title, which ends the write.</returns>
    private async Task<TitleRecord> ReceiveChunksAsync(PackWork work, PackWriter writer, CancellationToken cancel)
    {
        while (await parts.MoveNext(cancel))
        {
            var request = parts.Current.Request;
            if (request.Chunk is { } header)
            {
                using var chunk = parts.Current.Received!;
                var plays = (int)Math.Clamp(header.PlaysMs, 0, int.MaxValue);
                await writer.AppendAsync(new(header.Strand, header.Index, 0, chunk.Length, plays, header.Checksum), chunk, cancel);
            }
            else if (request.PartCase == WriteRequest.PartOneofCase.Progress)
            {
                work.Report(request.Progress);
            }
            else
            {
                return request.Commit ?? throw CallFaults.Invalid("A write has only one label.");
            }
        }

        throw CallFaults.Invalid($"The write of {work.Key.Object} ended before its title.");
    }
}
