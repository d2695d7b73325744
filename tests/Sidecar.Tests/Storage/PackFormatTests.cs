using System.Net;
using Grpc.Core;
using Microsoft.Extensions.DependencyInjection;
using Prometheus;
using Rondo.Nodes.Storage;
using Rondo.Protocol;
using Rondo.Protocol.Transport;
using Rondo.Sidecar.Disks;
using Rondo.Sidecar.Hosting;

namespace Rondo.Sidecar.Tests.Storage;

public sealed class PackFormatTests : IDisposable
{
    /// <summary>What format-1.pack holds. The file is never written again: every later release must still read it.</summary>
    private static readonly Clip Stored = new("fixture", chunks: 2, videoBytes: 5000);

    private static readonly byte[] Fixture = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Storage", "format-1.pack"));

    private readonly DirectoryInfo _root = Directory.CreateTempSubdirectory("rondo-pack-");

    private string PackPath => Path.Combine(_root.CreateSubdirectory("storage/packs/fixture").FullName, "v1.0.pack");

    [Fact]
    public async Task A_pack_of_format_1_opens()
    {
        await File.WriteAllBytesAsync(PackPath, Fixture);
        await WithStoreAsync(async store =>
        {
            var pack = Assert.Single(store.Folder.List(new()).Packs);
            var title = await store.Reader.ReadTitleAsync(Stored.Title.Id);

            Assert.Equal((Stored.Label, PackSummary.Types.State.Whole), (pack.Label, pack.State));
            Assert.Equal(
                Stored.Title.ToRecord().Strands.Select(strand => strand.Checksums), title.Strands.Select(strand => strand.Checksums));
            foreach (var (strand, index) in Stored.HeldBy(0))
            {
                using var chunk = await store.Reader.ReadAsync(Stored.Read(strand, index), default);
                Assert.Equal(Stored[strand, index], chunk.Memory.ToArray());
            }
        });
    }

    [Fact]
    public async Task A_mutated_pack_gives_the_right_bytes_or_a_clean_error()
    {
        var served = 0;
        var refused = 0;
        for (var seed = 0; seed < 300; seed++)
        {
            await File.WriteAllBytesAsync(PackPath, Mutate(new Random(seed)));
            await WithStoreAsync(ReadEverythingAsync);
        }

        Assert.True(served > 100 && refused > 100, $"{served} served and {refused} refused");

        async Task ReadEverythingAsync(PackDisk store)
        {
            foreach (var (strand, index) in Stored.HeldBy(0))
            {
                try
                {
                    using var chunk = await store.Reader.ReadAsync(Stored.Read(strand, index), default);
                    Assert.Equal(Stored[strand, index], chunk.Memory.ToArray());
                    Assert.Equal(Stored.Label.Id, (await store.Reader.ReadTitleAsync(Stored.Title.Id)).Id);
                    served++;
                }
                catch (RpcException error) when (error.StatusCode == StatusCode.DataLoss)
                {
                    Assert.DoesNotContain(store.Folder.List(new()).Packs, pack => pack.State == PackSummary.Types.State.Whole);
                    refused++;
                }
            }
        }
    }

    [Fact]
    public void Nonsense_under_valid_checksums_is_a_clean_error_too()
    {
        var refused = 0;
        for (var seed = 0; seed < 1000; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = [.. Fixture];
            var header = PackHeader.Parse(bytes);
            PackSection Spoil(PackSection section)
            {
                var part = bytes.AsSpan((int)section.Offset, (int)section.Length);
                part[random.Next(part.Length)] = (byte)random.Next(256);
                var spoilt = PackSection.Of(section.Offset, part[..^random.Next(2)]);
                return random.Next(8) switch
                {
                    0 => spoilt with { Offset = random.NextInt64(long.MinValue, long.MaxValue) },
                    1 => spoilt with { Length = random.NextInt64(long.MinValue, long.MaxValue) >> random.Next(64) },
                    _ => spoilt,
                };
            }

            header = (seed % 3) switch
            {
                0 => header with { Label = Spoil(header.Label) },
                1 => header with { Index = Spoil(header.Index) },
                _ => header with { Title = Spoil(header.Title) },
            };
            header.ToBytes().CopyTo(bytes, 0);
            File.WriteAllBytes(PackPath, bytes);
            try
            {
                using var file = PackFile.Open(PackPath);
                _ = (file.ReadLabel(), file.ReadTitle());
                Array.ForEach(file.ReadIndex().Entries, entry => PackFile.ReadChunk(PackPath, entry).Dispose());
            }
            catch (InvalidDataException)
            {
                refused++;
            }
        }

        Assert.InRange(refused, 500, 999);
    }

    public void Dispose() => _root.Delete(recursive: true);

    /// <summary>Opens the folder as a storage node does at its start, with no ports.</summary>
    private async Task WithStoreAsync(Func<PackDisk, Task> use)
    {
        var options = new NodeOptions
        {
            Name = "storage-0",
            Role = Role.Storage,
            DataDirectory = _root.FullName,
            CredentialsDirectory = "",
            Bind = IPAddress.Loopback,
            ViewerPort = 0,
            AdminPort = 0,
            NodePort = 0,
        };
        await using var services = new ServiceCollection()
            .AddLogging()
            .AddSingleton(options)
            .AddSingleton(Metrics.NewCustomRegistry())
            .AddSingleton<INodeChannels>(_ => new NodeChannels(() => throw new InvalidOperationException("A lone node calls nobody.")))
            .AddSingleton(NodeFactory.CreateDisk)
            .AddSingleton<TraceExport>()
            .BuildServiceProvider();
        var node = (StorageNode)NodeFactory.Create(services);
        await node.Context.Loop.RunAsync(async () =>
        {
            await use(node.Store);
            return true;
        });
    }

    private static byte[] Mutate(Random random)
    {
        byte[] bytes = [.. Fixture];

        // Most of the file is chunks and padding, so aim at the two ends as often as anywhere else.
        int Place() => random.Next(3) switch
        {
            0 => random.Next(180),
            1 => bytes.Length - 1 - random.Next(300),
            _ => random.Next(bytes.Length),
        };
        var at = Place();
        switch (random.Next(5))
        {
            case 0:
                return bytes[..at];
            case 1:
                return [.. bytes[..at], (byte)random.Next(256), .. bytes[at..]];
            case 2:
                random.NextBytes(bytes.AsSpan(at, Math.Min(random.Next(1, 600), bytes.Length - at)));
                return bytes;
            default:
                bytes[at] ^= (byte)(1 << random.Next(8));
                return bytes;
        }
    }
}
