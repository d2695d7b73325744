using System.Diagnostics;
using Amazon.Runtime;
using Amazon.S3;
using Rondo.Ingest.Sources;

namespace Rondo.Testing;

/// <summary>A new bucket in s3rver or, if RONDO_S3_PORT is set, in another S3 server on loopback that takes the same keys.</summary>
internal sealed class S3Server : IDisposable
{
    public const string Key = "S3RVER";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rondo-s3-");
    private Process? _process;

    /// <summary>A Secret named store, with the keys.</summary>
    public static string Secret => $$"""
        apiVersion: v1
        kind: Secret
        metadata: {name: store}
        stringData: {AWS_ACCESS_KEY_ID: {{Key}}, AWS_SECRET_ACCESS_KEY: {{Key}} }
        ---

        """;

    /// <summary>Whether it is another server than s3rver.</summary>
    public static bool IsGiven => Environment.GetEnvironmentVariable("RONDO_S3_PORT") is { Length: > 0 };

    public int Port { get; private set; }

    public string Url => $"http://127.0.0.1:{Port}";

    public string Bucket { get; } = $"films-{Random.Shared.Next()}";

    public AmazonS3Client Client => field ??= S3Clients.Create(null, Url, new BasicAWSCredentials(Key, Key));

    public static async Task<S3Server> StartAsync()
    {
        var server = new S3Server();
        server.Port = int.TryParse(Environment.GetEnvironmentVariable("RONDO_S3_PORT"), out var port) ? port : await server.LaunchAsync();
        await server.Client.PutBucketAsync(server.Bucket);
        return server;
    }

    /// <summary>The value of spec.archive.</summary>
    public string Spec(string more = "", string? endpoint = null) =>
        $"{{s3: {{bucket: {Bucket}, prefix: rondo/, endpoint: '{endpoint ?? Url}'}}, credentialsSecret: store, {more}}}";

    public async Task<List<string>> KeysAsync() =>
        (await Client.ListObjectsV2Async(new() { BucketName = Bucket })).S3Objects?.ConvertAll(file => file.Key) ?? [];

    public Task PutAsync(string key, byte[] bytes) =>
        Client.PutObjectAsync(new() { BucketName = Bucket, Key = key, InputStream = new MemoryStream(bytes), UseChunkEncoding = false });

    public void Dispose()
    {
        Client.Dispose();
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _folder.Delete(recursive: true);
    }

    private async Task<int> LaunchAsync()
    {
        const string Script = "new (require('s3rver'))({ address: '127.0.0.1', port: 0, silent: true, directory: process.argv[1] })"
            + ".run().then(address => console.log(address.port))";
        _process = Process.Start(new ProcessStartInfo("node", ["-e", Script, _folder.FullName])
        {
            WorkingDirectory = Checkout.Folder,
            RedirectStandardOutput = true,
        })!;
        return int.TryParse(await _process.StandardOutput.ReadLineAsync(), out var port)
            ? port
            : throw new InvalidOperationException("s3rver did not start. Run npm ci.");
    }
}
