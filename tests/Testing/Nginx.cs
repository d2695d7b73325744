using System.Diagnostics;

namespace Rondo.Testing;

/// <summary>An nginx on loopback with one worker a core, as distributions set it up, and no access log.</summary>
internal sealed class Nginx : IAsyncDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rondo-nginx-");
    private Process _master = null!;

    public static bool Installed => Program is not null;

    /// <summary>It is often in sbin, which is not on a user's PATH.</summary>
    private static string? Program => $"{Environment.GetEnvironmentVariable("PATH")}:/usr/sbin".Split(':')
        .Select(folder => Path.Combine(folder, "nginx")).FirstOrDefault(File.Exists);

    public int Port { get; } = LoopbackServer.FreePort();

    public IEnumerable<int> Workers =>
        File.ReadAllText($"/proc/{_master.Id}/task/{_master.Id}/children")
            .Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(int.Parse);

    /// <param name="http">The inside of the http block, given the port to listen on and a folder of its own.</param>
    public static async Task<Nginx> StartAsync(Func<int, string, string> http)
    {
        var nginx = new Nginx();
        var folder = nginx._folder.FullName;
        string[] kinds = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
        await File.WriteAllTextAsync(Path.Combine(folder, "nginx.conf"), $$"""
            daemon off; user {{Environment.UserName}}; worker_processes {{Environment.ProcessorCount}}; pid {{folder}}/pid;
            events { worker_connections 4096; }
            http {
              access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000;
              {{string.Concat(kinds.Select(kind => $"{kind}_temp_path {folder}/{kind}; "))}}
              {{http(nginx.Port, folder)}}
            }
            """);
        nginx._master = Process.Start(Program ?? "nginx", ["-c", Path.Combine(folder, "nginx.conf"), "-e", "stderr"]);
        await Wait.UntilAsync(() => nginx.Workers.Count() >= Environment.ProcessorCount);
        return nginx;
    }

    public async ValueTask DisposeAsync()
    {
        await Programs.RunAsync("sh", "-c", $"kill {_master.Id}");
        await _master.WaitForExitAsync();
        _master.Dispose();
        _folder.Delete(recursive: true);
    }
}
