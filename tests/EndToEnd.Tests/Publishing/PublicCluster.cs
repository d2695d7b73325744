using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;

namespace Rondo.EndToEnd.Tests.Publishing;

/// <summary>A cluster as one machine would serve it to the world: with TLS, tokens, signing and traces. It has the lecture.</summary>
public sealed class PublicCluster : IAsyncLifetime
{
    internal const string Token = "may-change-0123456789";
    internal const string ReadToken = "may-only-read-0123456789";

    private LoopbackServer? _collector;

    internal LocalCluster Cluster { get; } = new();

    internal Uri Viewer { get; } = FreeAddress();

    internal Uri Admin { get; } = FreeAddress();

    /// <summary>What the nodes have sent to the collector of traces, as protobuf.</summary>
    internal ConcurrentQueue<byte[]> Exports { get; } = [];

    /// <summary>Takes any certificate, and notes the last one's name.</summary>
    internal HttpClient Http => field ??= new(new SocketsHttpHandler
    {
        UseProxy = false,
        PooledConnectionLifetime = TimeSpan.Zero,
        SslOptions = { RemoteCertificateValidationCallback = (_, certificate, _, _) => (ServedName = certificate?.Subject) is not null },
    });

    internal string? ServedName { get; private set; }

    private string CertificatePath => Path.Combine(Cluster.Aside, "tls.pem");

    public async ValueTask InitializeAsync()
    {
        _collector = await LoopbackServer.StartAsync(async context =>
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            Exports.Enqueue(body.ToArray());
        });
        Cluster.Environment["OTEL_EXPORTER_OTLP_ENDPOINT"] = _collector.Url;
        Cluster.Environment["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        Cluster.Environment["OTEL_BSP_SCHEDULE_DELAY"] = "500";
        Cluster.Environment["no_proxy"] = "127.0.0.1";
        Certify("first.example");
        File.Copy(await Lecture.MakeAsync(), Path.Combine(Cluster.Folder, "Lecture.mkv"));
        Apply();
        await Cluster.UpAsync(
            "--listen", Viewer.Authority, "--admin-listen", Admin.Authority, "--tls-cert", CertificatePath, "--recursive");
        await Cluster.WaitForAsync("lecture");
    }

    internal void Apply(string playback = "", string more = "") => Cluster.Apply(
        Manifests.Cluster(
            $"api: {{tokensSecret: tokens, readOnlyTokensSecret: readers}}, playback: {{signing: {{secretName: keys}}, {playback}}}, "
            + $"layout: {{copies: 1}}, cache: {{policy: None}}, {more}",
            storage: 2)
        + Manifests.Secret("tokens", Token) + Manifests.Secret("readers", ReadToken) + Manifests.Secret("keys", "signs-0123456789abcdef"));

    internal void Certify(string name)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var certificate = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        File.WriteAllText(CertificatePath, $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}\n");
    }

    internal async Task<(HttpStatusCode Status, JsonNode? Body)> CallAsync(
        string method, string path, string? token = Token, string? json = null)
    {
        using var request = new HttpRequestMessage(new(method), new Uri(Admin, path));
        request.Headers.Authorization = token is null ? null : new("Bearer", token);
        request.Content = json is null ? null : new StringContent(json);
        using var response = await Http.SendAsync(request);
        var text = await response.Content.ReadAsStringAsync();
        return (response.StatusCode, text.StartsWith('{') ? JsonNode.Parse(text) : null);
    }

    /// <summary>The signed address of a path on the viewer port.</summary>
    internal async Task<string> SignedAsync(string path, bool secure = false)
    {
        var query = (await CallAsync("POST", $"api/objects/{path.Split('/')[1]}/sign", ReadToken)).Body!["query"];
        return $"{(secure ? Viewer : Cluster.Viewer)}{path}{(path.Contains('?') ? '&' : '?')}{query}";
    }

    public async ValueTask DisposeAsync()
    {
        await Cluster.DisposeAsync();
        await (_collector?.DisposeAsync() ?? ValueTask.CompletedTask);
        Http.Dispose();
    }

    /// <summary>Below the range that the kernel hands out, and apart from that of the clusters' own ports.</summary>
    private static Uri FreeAddress()
    {
        while (true)
        {
            try
            {
                using var listener = new TcpListener(IPAddress.Loopback, Random.Shared.Next(15_000, 20_000));
                listener.Start();
                return new($"https://{listener.LocalEndpoint}/");
            }
            catch (SocketException)
            {
                // Another is tried.
            }
        }
    }
}

[CollectionDefinition(nameof(SharesPublicCluster))]
public sealed class SharesPublicCluster : ICollectionFixture<PublicCluster>;
