using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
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
        var builder = WebApplication.CreateEmptyBuilder(new());
        builder.WebHost.UseKestrel(kestrel => kestrel.Listen(IPAddress.Loopback, 0, listen => listen.Use(SocketWriter.Install)));
        await using var app = builder.Build();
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
}
