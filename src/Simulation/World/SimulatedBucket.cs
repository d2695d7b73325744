using Rondo.Core;
using Rondo.Core.Titles;
using Rondo.Nodes.Storage.Archiving;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;

namespace Rondo.Simulation.World;

/// <summary>An object store behind one link that all nodes share. Of a chunk it keeps only the length and the checksum.</summary>
internal sealed class SimulatedBucket(VirtualTime time)
{
    /// <summary>About Amazon's time to the first byte.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(40);

    private readonly Pipe _link = new();

    public SortedDictionary<string, StoredFile> Files { get; } = new(StringComparer.Ordinal);

    public double BytesPerSecond { get; set; } = 10e6;

    /// <summary>Asked for each request. It fails before it has had any effect, or after, by turns.</summary>
    public Func<bool> Fails { get; set; } = () => false;

    /// <summary>Until then it answers nothing.</summary>
    public TimeSpan SilentUntil { get; set; }

    private TimeSpan Now => time.Now;

    public IBucket For(SimulatedProcess process) => new Client(this, process);

    /// <summary>Whether a recall would get every chunk of the version right.</summary>
    public bool HasWhole(Title title) =>
        ArchiveFormat.Open(Files.GetValueOrDefault(ArchiveFormat.TitleKey(title.Id))?.Bytes, ArchiveRecord.Parser) is { } record
        && title.Strands.All(strand => strand.Chunks.Index().All(chunk =>
            Files.GetValueOrDefault(ArchiveFormat.BlockKey(title.Id, record.Places[strand.Id].Blocks[chunk.Index]))
                ?.Chunks.GetValueOrDefault(record.Places[strand.Id].Offsets[chunk.Index]) == chunk.Item.Checksum));

    private Task<T> AnswerAsync<T>(SimulatedProcess caller, long bytes, Func<T> act, CancellationToken cancel)
    {
        var answer = new TaskCompletionSource<T>();
        var givenUp = cancel.Register(() => time.At(time.Now, () => answer.TrySetCanceled(cancel)));
        time.At(TimeSpan.Max(time.Now, SilentUntil) + Delay, () => time.At(
            answer.Task.IsCompleted ? time.Now : _link.Pass(time.Now, bytes / BytesPerSecond),
            () => caller.WhenRunning(() =>
            {
                givenUp.Dispose();
                if (!answer.Task.IsCompleted)
                {
                    answer.SetFrom(() => Attempt(act));
                }
            })));
        return answer.Task;
    }

    private T Attempt<T>(Func<T> act)
    {
        if (!Fails())
        {
            return act();
        }

        if (time.Events % 2 == 0)
        {
            (act() as IDisposable)?.Dispose();
        }

        throw new IOException("We encountered an internal error");
    }

    /// <param name="Chunks">The checksum at each offset.</param>
    internal sealed record StoredFile(byte[] Bytes, long Size, Dictionary<int, ulong> Chunks);

    private sealed class Client(SimulatedBucket bucket, SimulatedProcess process) : IBucket
    {
        public Task<Dictionary<string, long>> ListAsync(string folder, CancellationToken cancel) => bucket.AnswerAsync(
            process,
            0,
            () => bucket.Files.Where(file => file.Key.StartsWith(folder, StringComparison.Ordinal))
                .ToDictionary(file => file.Key, file => file.Value.Size),
            cancel);

        public Task<byte[]?> GetAsync(string key, CancellationToken cancel) =>
            bucket.AnswerAsync(
                process, bucket.Files.GetValueOrDefault(key)?.Size ?? 0, () => bucket.Files.GetValueOrDefault(key)?.Bytes, cancel);

        public Task<ChunkBuffer?> GetChunkAsync(string key, int offset, int length, CancellationToken cancel) => bucket.AnswerAsync(
            process,
            length,
            () => bucket.Files.TryGetValue(key, out var file) ? process.Chunks.Rent(length, file.Chunks.GetValueOrDefault(offset)) : null,
            cancel);

        public Task PutAsync(string key, byte[] bytes, CancellationToken cancel) =>
            PutAsync(key, new StoredFile(bytes, bytes.Length, []), cancel);

        public Task PutChunksAsync(string key, IReadOnlyList<ChunkBuffer> chunks, CancellationToken cancel)
        {
            Dictionary<int, ulong> checksums = [];
            var size = 0;
            foreach (var chunk in chunks)
            {
                checksums[size] = chunk.Checksum;
                size += chunk.Length;
            }

            return PutAsync(key, new StoredFile([], size, checksums), cancel);
        }

        public Task DeleteAsync(string key, CancellationToken cancel) =>
            bucket.AnswerAsync(process, 0, () => bucket.Files.Remove(key), cancel);

        /// <summary>Uploads have a link of their own, as they have a direction of their own.</summary>
        private async Task PutAsync(string key, StoredFile file, CancellationToken cancel)
        {
            await process.RunAtAsync(bucket.Now + TimeSpan.FromSeconds(file.Size / bucket.BytesPerSecond), () => true).WaitAsync(cancel);
            await bucket.AnswerAsync(process, 0, () => bucket.Files[key] = file, cancel);
        }
    }
}
