using System.IO.Compression;
using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Http;
using Rondo.Api.Objects;
using Rondo.Ingest;
using Rondo.Ingest.Sources;
using Rondo.Media.Tests.Support;
using Rondo.Testing;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Sources;

public sealed class TransportTests
{
    private const int Piece = 300_000;

    private static readonly byte[] Content = [.. Enumerable.Range(0, 1_000_000).Select(at => (byte)(at % 251))];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_download_goes_on_after_each_break_and_starts_over_if_the_source_has_changed(bool changes)
    {
        var starts = new List<long>();
        await using var server = await LoopbackServer.StartAsync(async http =>
        {
            var isOld = changes && starts.Count == 0;
            var tag = isOld ? "\"old\"" : "\"new\"";
            var from = http.Request.Headers.IfRange == tag ? (int)http.Request.GetTypedHeaders().Range!.Ranges.Single().From!.Value : 0;
            starts.Add(from);
            http.Response.Headers.ETag = tag;
            http.Response.StatusCode = from > 0 ? 206 : 200;
            http.Response.Headers.ContentRange = from > 0 ? $"bytes {from}-{Content.Length - 1}/{Content.Length}" : null;
            http.Response.ContentLength = Content.Length - from;
            await http.Response.Body.WriteAsync((isOld ? new byte[Piece / 2] : Content[from..]).Take(Piece).ToArray());
        });

        Assert.Equal(Content, await FetchAsync(new() { Url = server.Url }));
        Assert.Equal(changes ? 2 : 1, starts.Count(start => start == 0));
    }

    [Fact]
    public async Task What_is_sent_with_gzip_is_unpacked_within_the_limit()
    {
        await using var server = await LoopbackServer.StartAsync(async http =>
        {
            http.Response.Headers.ContentEncoding = "gzip";
            await using var packed = new GZipStream(http.Response.Body, CompressionLevel.Optimal);
            await packed.WriteAsync(Content);
        });

        Assert.Equal(Content, await FetchAsync(new() { Url = server.Url }));
        Assert.Equal(
            "SourceTooLarge", (await Assert.ThrowsAsync<IngestException>(() => FetchAsync(new() { Url = server.Url }, Piece))).Reason);
    }

    [Fact]
    public async Task An_error_from_S3_keeps_its_code_and_its_region()
    {
        await using var server = await LoopbackServer.StartAsync(http =>
        {
            http.Response.StatusCode = 301;
            http.Response.Headers["x-amz-bucket-region"] = "eu-west-1";
            return http.Response.WriteAsync("<Error><Code>PermanentRedirect</Code><Message>hunter2</Message></Error>");
        });

        var error = await Assert.ThrowsAsync<IngestException>(
            () => FetchAsync(new() { S3 = new() { Endpoint = server.Url, Bucket = "films", Key = "a" } }));

        Assert.EndsWith("(PermanentRedirect); the bucket's region is eu-west-1", error.Message);
    }

    [Fact]
    public async Task A_private_authority_is_trusted_only_when_it_is_given()
    {
        using var own = Certificate();
        using var stranger = Certificate();
        await using var server = await LoopbackServer.StartAsync(http => http.Response.Body.WriteAsync(Content).AsTask(), certificate: own);

        Assert.Equal(Content, await FetchAsync(new() { Url = server.Url, CaBundle = own.ExportCertificatePem() }));
        foreach (var bundle in new[] { null, stranger.ExportCertificatePem() })
        {
            var error = await Assert.ThrowsAsync<IngestException>(() => FetchAsync(new() { Url = server.Url, CaBundle = bundle }));
            Assert.Contains("caBundle can name a private authority", error.Message);
        }
    }

    [Fact]
    public async Task A_proxy_is_used_with_its_password_but_not_for_an_address_that_the_guard_refuses()
    {
        var asked = new List<string>();
        await using var origin = await LoopbackServer.StartAsync(http => http.Response.WriteAsync("direct"));
        await using var proxy = await LoopbackServer.StartAsync(async http =>
        {
            asked.Add($"{http.Request.Host} {http.Request.Headers.ProxyAuthorization}");
            http.Response.StatusCode = http.Request.Headers.ProxyAuthorization.Count > 0 ? 200 : 407;
            http.Response.Headers.ProxyAuthenticate = "Basic";
            await http.Response.Body.WriteAsync(Content);
        });
        var source = new SourceSpec { Url = $"{origin.Url}/film", Proxy = proxy.Url.Replace("//", "//ada:hunter2@") };

        Assert.Equal(Content, await FetchAsync(source));
        Assert.Equal($"{new Uri(origin.Url).Authority} Basic YWRhOmh1bnRlcjI=", asked[^1]);

        asked.Clear();
        using var guarded = new Downloader(source, _ => false, TimeProvider.System);
        var error = await Assert.ThrowsAsync<IngestException>(
            () => guarded.FetchAsync(() => new(new(source.Url), "it", []), PathOf("unfetched"), Piece, CancellationToken.None));
        Assert.Equal(("SourceNotAllowed", 0), (error.Reason, asked.Count));
    }

    private static async Task<byte[]> FetchAsync(SourceSpec source, long maxBytes = 1 << 20)
    {
        var file = await SourceFile.OpenAsync(
            source, Shelf.Request(source), PathOf(Path.GetRandomFileName()), maxBytes, relay: null, CancellationToken.None);
        return await File.ReadAllBytesAsync(file.Path);
    }

    private static X509Certificate2 Certificate()
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={Guid.NewGuid()}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        return request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
    }
}
