using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Rondo.Protocol.Buffers;
using Rondo.Sidecar.Viewers;

namespace Rondo.Sidecar.Tests.Viewers;

/// <summary>
/// SocketWriter advances a response's writer past bytes that it never wrote there. That works only while Kestrel hands the count
/// straight to the connection, with no check and no buffer of its own, which it does not promise. These fail if that changes.
/// </summary>
public sealed class SocketWriterTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(100, 50)]
    [InlineData(0, 5_000_000)]
    [InlineData(10_000, 500_000)]
    public async Task Kestrel_counts_the_borrowed_bytes_and_sends_none_of_its_own_for_them(int headBytes, int tailBytes)
    {
        var body = new byte[headBytes + tailBytes];
        new Random(1).NextBytes(body);
        await using var app = Host(listen => listen.Use(SocketWriter.Install));
        app.Run(async context =>
        {
            context.Response.ContentLength = body.Length;
            context.Response.Headers["Connection-Id"] = context.Connection.Id;
            context.Response.Headers["Borrows"] = (context.Features.Get<SocketWriter>() is not null).ToString();
            await context.WriteBodyAsync(body.AsMemory(0, headBytes), body.AsMemory(headBytes));
        });
        await app.StartAsync();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxConnectionsPerServer = 1 });

        using var first = await client.GetAsync(app.Urls.Single());
        using var second = await client.GetAsync(app.Urls.Single());

        Assert.Equal([bool.TrueString], first.Headers.GetValues("Borrows"));
        Assert.Equal(body, await first.Content.ReadAsByteArrayAsync());
        Assert.Equal(body, await second.Content.ReadAsByteArrayAsync());

        // Kestrel ends a connection whose response it finds too short, and the client one that has bytes to spare.
        Assert.Equal(first.Headers.GetValues("Connection-Id"), second.Headers.GetValues("Connection-Id"));
    }

    [Fact]
    public async Task A_hot_chunk_goes_from_its_file_and_arrives_whole_though_the_socket_takes_only_a_part_at_once()
    {
        const int Skipped = 1000;
        var hot = new HotChunks();
        using var chunk = BufferPool.Shared.Rent(12 << 20);
        new Random(2).NextBytes(chunk.Memory.Span);
        byte[] head = [1, 2, 3];
        await using var app = Host(listen => listen.Use(SocketWriter.Install));
        app.Run(async context =>
        {
            var tail = chunk.Memory[Skipped..];
            var copy = hot.CopyOf(chunk, tail.Span);
            context.Response.ContentLength = head.Length + tail.Length;
            context.Response.Headers["Copied"] = (copy is not null).ToString();
            await context.WriteBodyAsync(head, tail, copy);
        });
        await app.StartAsync();
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false });
        byte[] expected = [.. head, .. chunk.Memory.Span[Skipped..]];

        for (var send = 1; send <= HotChunks.SendsBeforeCopy + 1; send++)
        {
            using var response = await client.GetAsync(app.Urls.Single());

            var isCopied = OperatingSystem.IsLinux() && send >= HotChunks.SendsBeforeCopy;
            Assert.Equal([isCopied.ToString()], response.Headers.GetValues("Copied"));
            Assert.Equal(SHA256.HashData(expected), SHA256.HashData(await response.Content.ReadAsByteArrayAsync()));
        }

        Assert.Null(hot.CopyOf(chunk, expected));
    }

    /// <summary>RecordWriter holds records back until TLS flushes. An answer would hang if that ever did not.</summary>
    [Theory]
    [InlineData(1, 10)]
    [InlineData(1, 1_000_001)]
    [InlineData(2, 10)]
    [InlineData(2, 1_000_001)]
    public async Task Below_tls_the_last_records_of_every_answer_are_sent(int version, int bytes)
    {
        var body = new byte[bytes];
        new Random(3).NextBytes(body);
        using var key = ECDsa.Create();
        using var certificate = new CertificateRequest("CN=test", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        await using var app = Host(listen =>
        {
            listen.Use(RecordWriter.InstallBelowTls);
            listen.UseHttps(certificate);
        });
        app.Run(async context =>
        {
            context.Response.ContentLength = body.Length;
            await context.WriteBodyAsync(default, body);
        });
        await app.StartAsync();
        var handler = new SocketsHttpHandler
        {
            UseProxy = false,
            SslOptions = { RemoteCertificateValidationCallback = (_, served, _, _) => certificate.Equals(served) },
        };
        using var client = new HttpClient(handler) { DefaultRequestVersion = new(version, 2 - version) };

        using var first = await client.GetAsync(app.Urls.Single());

        Assert.Equal(version, first.Version.Major);
        Assert.Equal(body, await first.Content.ReadAsByteArrayAsync());
        Assert.Equal(body, await client.GetByteArrayAsync(app.Urls.Single()));
    }

    private static WebApplication Host(Action<ListenOptions> configure)
    {
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, configure));
        return builder.Build();
    }
}
