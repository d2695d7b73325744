using System.Collections.Concurrent;
using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Time.Testing;
using Rondo.Api.Objects;
using Rondo.Ingest;
using Rondo.Ingest.Sources;
using Rondo.Media.Tests.Support;
using Rondo.Testing;
using static Rondo.Testing.Media.Samples;

namespace Rondo.Media.Tests.Sources;

public sealed class RemoteSourceTests
{
    private readonly ConcurrentQueue<(string Path, string Authorization, string Key)> _seen = [];

    static RemoteSourceTests()
    {
        Write("secrets/login/username", "ada\n"u8);
        Write("secrets/login/password", "hunter2\n"u8);
        Write("secrets/s3/AWS_ACCESS_KEY_ID", "key-id"u8);
        Write("secrets/s3/AWS_SECRET_ACCESS_KEY", "hunter2"u8);
        Write("secrets/s3/AWS_SESSION_TOKEN", "session"u8);
    }

    [Fact]
    public async Task Credentials_follow_a_redirect_within_the_origin_and_none_once_it_is_left()
    {
        await using var server = await StartAsync();
        await using var other = await StartAsync();
        var source = new SourceSpec
        {
            Url = $"{server.Url}/go?to=/again?to={other.Url}/there?to={server.Url}/film",
            CredentialsSecret = "login",
            Headers = [new() { Name = "X-Key", SecretKeyRef = new() { Name = "login", Key = "password" } }],
        };

        var title = await Shelf.IngestAsync(Shelf.Request(source));

        const string basic = "Basic YWRhOmh1bnRlcjI=";
        Assert.Equal([("/go", basic, "hunter2"), ("/again", basic, "hunter2"), ("/there", "", ""), ("/film", "", "")], _seen);
        Assert.Equal(2, title.Strands.Count);
    }

    [Theory]
    [InlineData("/half.mp4", "NoSpace")]
    [InlineData("/half.mov", "SourceCutShort")]
    [InlineData("/film", "NoSpace")]
    public async Task A_copy_that_cannot_fit_is_refused_before_its_download_where_its_name_tells(string path, string reason)
    {
        await using var server = await StartAsync();
        var request = Shelf.Request(new() { Url = server.Url + path }) with { RoomBytes = 1000 };

        var error = await Assert.ThrowsAsync<IngestException>(() => Shelf.IngestAsync(request));

        Assert.Equal((reason, reason == "NoSpace"), (error.Reason, error.NeededBytes > 1000));
    }

    [Theory]
    [InlineData("/absent?", "SourceNotFound", "/absent answered 404")]
    [InlineData("/private?", "SourceForbidden", "answered 403")]
    [InlineData("/half?", "SourceCutShort", "the connection ended early")]
    [InlineData("/huge?", "SourceTooLarge", "limit of 1TiB")]
    [InlineData("/page?", "NotMedia", "/page is not video or audio")]
    [InlineData("/circle?", "SourceUnreachable", "redirects more than 10 times")]
    [InlineData("/go?to=ftp://127.0.0.1/film&", "SourceNotAllowed", "leads away from HTTP")]
    public async Task A_failed_download_names_its_cause_and_no_credential(string path, string reason, string fault)
    {
        await using var server = await StartAsync();
        var request = Shelf.Request(new() { Url = $"{server.Url.Replace("//", "//ada:hunter2@")}{path}token=hunter2" });

        var error = await Assert.ThrowsAsync<IngestException>(() => Shelf.IngestAsync(request));

        Assert.Contains(fault, error.Message);
        Assert.Equal(reason, error.Reason);
        Assert.DoesNotContain("hunter2", error.ToString());
        Assert.Empty(Directory.GetFileSystemEntries(request.ScratchDirectory));
    }

    [Fact]
    public async Task A_server_that_falls_silent_is_given_up()
    {
        var time = new FakeTimeProvider();
        await using var server = await LoopbackServer.StartAsync(http =>
        {
            time.Advance(Downloader.SilenceTimeout);
            return Task.Delay(Timeout.Infinite, http.RequestAborted);
        });

        var error = await Assert.ThrowsAsync<IngestException>(
            () => Shelf.IngestAsync(Shelf.Request(new() { Url = server.Url }) with { Time = time }));

        Assert.Contains("sent nothing for 60 s", error.Message);
        Assert.True(error.Transient);
    }

    [Theory]
    [InlineData("absent", "the Secret absent does not exist")]
    [InlineData("s3", "the Secret s3 lacks the keys username and password, or the key token")]
    public async Task A_missing_Secret_or_key_is_named_and_tried_again(string secret, string message)
    {
        await using var server = await StartAsync();

        var error = await Assert.ThrowsAsync<IngestException>(
            () => Shelf.IngestAsync(Shelf.Request(new() { Url = server.Url, CredentialsSecret = secret })));

        Assert.Equal((message, true), (error.Message, error.Transient));
    }

    [Theory]
    [InlineData("http://127.0.0.1:9000/", "s3", "http://127.0.0.1:9000/films/%C3%A9t%C3%A9%201/a%2Bb.mp4")]
    [InlineData("https://127.0.0.1", null, "https://127.0.0.1/films/%C3%A9t%C3%A9%201/a%2Bb.mp4")]
    [InlineData(null, "s3", "https://films.s3.eu-west-1.amazonaws.com/%C3%A9t%C3%A9%201/a%2Bb.mp4")]
    public void An_S3_address_is_signed_when_there_are_credentials(string? endpoint, string? secret, string address)
    {
        var source = new S3Source { Bucket = "films", Key = "été 1/a+b.mp4", Region = "eu-west-1", Endpoint = endpoint };

        var request = S3Requests.For(source, secret, new(PathOf("secrets")));

        Assert.Equal(address, request.Address.GetLeftPart(UriPartial.Path));
        Assert.Matches(secret is null ? "^$" : "X-Amz-Credential=key-id%2F.*%2Feu-west-1%2Fs3", request.Address.Query);
        Assert.Equal(secret is not null, request.Address.Query.Contains("X-Amz-Security-Token=session", StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_object_in_compatible_storage_is_fetched()
    {
        await using var server = await StartAsync();

        var title = await Shelf.IngestAsync(Shelf.Request(
            new() { S3 = new() { Bucket = "films", Key = "film", Endpoint = server.Url }, CredentialsSecret = "s3" }));

        Assert.Equal(("/films/film", 2), (_seen.Single().Path, title.Strands.Count));
    }

    [Theory]
    [InlineData("169.254.169.254", false)]
    [InlineData("::ffff:169.254.0.1", false)]
    [InlineData("64:ff9b::a9fe:a9fe", false)]
    [InlineData("fe80::1%2", false)]
    [InlineData("fd00:ec2::254", false)]
    [InlineData("100.100.100.200", false)]
    [InlineData("10.0.0.7", true)]
    [InlineData("169.255.0.1", true)]
    [InlineData("::1", true)]
    [InlineData("fd12::1", true)]
    public void Link_local_and_metadata_addresses_are_told_from_others(string address, bool allowed) =>
        Assert.Equal(allowed, AddressGuard.Allows(IPAddress.Parse(address)));

    [Fact]
    public async Task A_refused_address_is_never_connected_to_even_after_a_redirect()
    {
        await using var server = await StartAsync();
        await using var standIn = await StartAsync();

        // Both are on loopback. The stand-in's connection is the second, and the guard refuses that one.
        var connections = 0;
        using var downloader = new Downloader(new(), _ => ++connections == 1, TimeProvider.System);
        var source = new RemoteSource(new($"{server.Url}/go?to={standIn.Url}/film"), "the source", []);

        var error = await Assert.ThrowsAsync<IngestException>(
            () => downloader.FetchAsync(() => source, PathOf("never"), 1 << 20, CancellationToken.None));

        Assert.Equal(
            ("SourceNotAllowed", "the source leads to 127.0.0.1, a link-local or metadata address"),
            (error.Reason, error.Message));
        Assert.Equal("/go", _seen.Single().Path);
    }

    private Task<LoopbackServer> StartAsync() => LoopbackServer.StartAsync(async http =>
    {
        var request = http.Request;
        var response = http.Response;
        _seen.Enqueue((request.Path.Value!, request.Headers.Authorization.ToString(), request.Headers["X-Key"].ToString()));
        var film = await File.ReadAllBytesAsync(await OfKindAsync("av1-aac.mp4"));
        switch (Path.GetFileName(request.Path.Value))
        {
            case "film":
                await response.Body.WriteAsync(film);
                break;
            case "half" or "half.mp4" or "half.mov" or "huge":
                response.ContentLength = request.Path == "/huge" ? IngestLimits.SourceBytes + 1 : film.Length;
                await response.Body.WriteAsync(film.AsMemory(0, film.Length / 2));
                break;
            case "page":
                await response.WriteAsync("<html>Sign in</html>");
                break;
            case "absent" or "private":
                response.StatusCode = request.Path == "/absent" ? 404 : 403;
                break;
            default:
                response.Redirect(request.Query["to"].FirstOrDefault() ?? "/circle");
                break;
        }
    });
}
