using Grpc.Core;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Hosting;
using Rondo.Sidecar.Storage.Disks;
using Rondo.Sidecar.Storage.Packs;

namespace Rondo.Sidecar.Storage;

/// <summary>One Write call: a label, then chunks, then the title.</summary>
internal sealed class PackUpload(
    string node, MapHolder maps, PackFolder folder, DiskEngine disk, IAsyncStreamReader<WritePart> parts)
{
    public async Task ReceiveAsync(CancellationToken cancel)
    {
        var first = await parts.MoveNext(cancel) ? parts.Current : null;
        first?.Received?.Dispose();
        var begin = first?.Request.Begin ?? throw Faults.Invalid("A write must start with its label.");
        var placement = (begin.Label?.Placement).ToCheckedPlacement();
        var key = PackKey.Of(begin.Label);

        // An ingest that starts over replaces what it wrote before, but nothing replaces what viewers have been given.
        using var work = folder.TryBegin(begin.Label!, rebuilding: false, replace: !IsPublished(key))
            ?? throw Faults.Of(StatusCode.AlreadyExists, $"{key.Object} is being served, so its packs never change.");
        using var writer = new PackWriter(folder, disk, work, begin.ExpectedBytes);
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(cancel, work.Cancelled);
        try
        {
            WritePart part;
            while ((part = await NextAsync(work, ended.Token)).Request.Chunk is { } header)
            {
                using var chunk = part.Received!;
                var plays = (int)Math.Clamp(header.PlaysMs, 0, int.MaxValue);
                await writer.AppendAsync(
                    new(header.Strand, header.Index, 0, chunk.Memory.Length, plays, header.Checksum), chunk, ended.Token);
            }

            var title = part.Request.Commit ?? throw Faults.Invalid("A write has only one label.");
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

    private async Task<WritePart> NextAsync(PackWork work, CancellationToken cancel)
    {
        while (await parts.MoveNext(cancel))
        {
            if (parts.Current.Request.PartCase != WriteRequest.PartOneofCase.Progress)
            {
                return parts.Current;
            }

            work.Report(parts.Current.Request.Progress);
        }

        throw Faults.Invalid($"The write of {work.Key.Object} ended before its title.");
    }
}
