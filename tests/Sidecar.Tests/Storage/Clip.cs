using System.IO.Hashing;
using Grpc.Core;
using Rondo.Core.Layout;
using Rondo.Core.Titles;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Sidecar.Tests.Storage;

/// <summary>A title of seeded bytes: a video and an audio strand in chunks of two seconds.</summary>
internal sealed class Clip
{
    private readonly byte[][][] _bytes;

    public Clip(string name = "clip", int chunks = 8, int videoBytes = 70_000, int nodes = 1, int copies = 1, string version = "v1")
    {
        _bytes = [.. new[] { videoBytes, 900 }.Select(
            (size, strand) => Enumerable.Range(0, chunks).Select(index => Fill(strand, index, size)).ToArray())];
        Title = new(new(name, version), TimeSpan.Zero, [.. _bytes.Select((strand, id) => new Strand
        {
            Id = id,
            Kind = (StrandKind)id,
            Timescale = 1000,
            Chunks = [.. strand.Select((bytes, index) => new Chunk(index * 2000, 2000, bytes.Length, XxHash3.HashToUInt64(bytes)))],
        })]);
        Label = LabelOn(nodes, copies);
    }

    public Title Title { get; }

    public PackLabel Label { get; }

    public byte[] this[int strand, int index] => _bytes[strand][index];

    public PackLabel LabelOn(int nodes, int copies, int generation = 0) => new()
    {
        Id = Title.Id.ToRecord(),
        Fingerprint = "seeded",
        Generation = generation,
        Placement = new Placement([.. Enumerable.Range(0, nodes).Select(StorageRig.Name)], nodes, 1, copies, [], 0).ToRecord(),
    };

    /// <summary>In playing order.</summary>
    public (int Strand, int Index)[] HeldBy(int node, PackLabel? label = null) =>
    [
        .. from index in Enumerable.Range(0, _bytes[0].Length)
           from strand in Title.Strands
           where (label ?? Label).Placement.ToPlacement().Holds(StorageRig.Name(node), strand.Kind, index)
           select (strand.Id, index),
    ];

    public ReadRequest Read(int strand, int index, ReadRequest.Types.Purpose purpose = default) =>
        new() { Id = Label.Id, Strand = strand, Index = index, Purpose = purpose };

    public List<WritePart> Parts(int node = 0, IEnumerable<(int Strand, int Index)>? chunks = null)
    {
        List<WritePart> parts = [new(new() { Begin = new() { Label = Label.Clone(), ExpectedBytes = Title.Bytes } })];
        foreach (var (strand, index) in chunks ?? HeldBy(node))
        {
            var chunk = Title.Strands[strand].Chunks[index];
            parts.Add(new(
                new() { Chunk = new() { Strand = strand, Index = index, Checksum = chunk.Checksum, PlaysMs = 2000 } },
                this[strand, index]));
        }

        parts.Add(new(new() { Commit = Title.ToRecord() }));
        return parts;
    }

    public static async Task SendAsync(CallInvoker node, IEnumerable<WritePart> parts)
    {
        using var call = node.WritePack();
        try
        {
            foreach (var part in parts)
            {
                await call.RequestStream.WriteAsync(part);
            }

            await call.RequestStream.CompleteAsync();
        }
        catch (RpcException)
        {
            // The node has answered already, and the answer says why.
        }

        await call.ResponseAsync;
    }

    public Task WriteAsync(StorageRig rig) =>
        Task.WhenAll(Enumerable.Range(0, Label.Placement.Nodes.Count).Select(node => SendAsync(rig.Invoker(node), Parts(node))));

    public async Task AssertServedAsync(StorageRig rig, int node = 0, PackLabel? label = null)
    {
        foreach (var (strand, index) in HeldBy(node, label))
        {
            using var chunk = await rig.ReadAsync(Read(strand, index), node);
            Assert.Equal(this[strand, index], chunk.Memory.ToArray());
        }
    }

    /// <summary>Flips one bit of a chunk where it lies in a pack.</summary>
    public void Corrupt(string pack, int strand, int index)
    {
        var bytes = File.ReadAllBytes(pack);
        var at = bytes.AsSpan().IndexOf(this[strand, index]) + 17;
        using var file = File.OpenHandle(pack, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.Write(file, [(byte)(bytes[at] ^ 1)], at);
    }

    /// <summary>
    /// Made with a hash rather than Random, whose sequence may change, because a stored fixture holds these bytes.
    /// </summary>
    private static byte[] Fill(int strand, int index, int size) =>
    [
        .. Enumerable.Range(0, size + (index * 131))
            .Select(at => (byte)XxHash3.HashToUInt64([], ((long)strand << 56) + ((long)index << 32) + at)),
    ];
}
