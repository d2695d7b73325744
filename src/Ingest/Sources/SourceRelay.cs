using System.Collections.Concurrent;
using System.Net;
using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Rondo.Ingest.Sources;

/// <summary>
/// Serves remote sources to ffmpeg on loopback. It could fetch them itself, but would do so past the guards, and with the credentials
/// on its command line.
/// </summary>
internal sealed class SourceRelay(CancellationToken cancel) : IAsyncDisposable
{
    private const int BufferBytes = 256 << 10;
    private const int PathLetters = 32;

    private readonly CancellationTokenSource _stop = CancellationTokenSource.CreateLinkedTokenSource(cancel);
    private readonly ConcurrentDictionary<string, RemoteBlocks> _sources = [];
    private readonly HttpListener _listener = new() { IgnoreWriteExceptions = false };
    private Task _serving = Task.CompletedTask;

    /// <summary>Cancelled when a source cannot be read, before ffmpeg can take that for its end.</summary>
    public CancellationToken Stopped => _stop.Token;

    public Exception? Failure { get; private set; }

    public SourceFile Add(RemoteBlocks source, string shown)
    {
        var path = RandomNumberGenerator.GetHexString(PathLetters);
        _sources[$"/{path}"] = source;
        if (!_listener.IsListening)
        {
            _listener.Prefixes.Add($"http://127.0.0.1:{FreePort()}/");
            _listener.Start();
            _serving = ServeAsync();
        }

        return new(_listener.Prefixes.Single() + path, shown, source.Length) { Remote = source };
    }

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        await _serving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _listener.Close();
        foreach (var source in _sources.Values)
        {
            await source.DisposeAsync();
        }

        _stop.Dispose();
    }

    private static int FreePort()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        return ((IPEndPoint)probe.LocalEndpoint).Port;
    }

    private async Task ServeAsync()
    {
        List<Task> answers = [];
        try
        {
            while (true)
            {
                var context = await _listener.GetContextAsync().WaitAsync(Stopped);
                answers.RemoveAll(answer => answer.IsCompleted);
                answers.Add(AnswerAsync(context));
            }
        }
        finally
        {
            await Task.WhenAll(answers).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>ffmpeg asks for all from an offset on, and hangs up when it seeks.</summary>
    private async Task AnswerAsync(HttpListenerContext context)
    {
        var response = context.Response;
        try
        {
            var isRange = RangeHeaderValue.TryParse(context.Request.Headers["Range"], out var range);
            var offset = isRange ? range!.Ranges.First().From ?? 0 : 0;
            if (!_sources.TryGetValue(context.Request.Url!.AbsolutePath, out var source) || offset > source.Length)
            {
                response.StatusCode = (int)HttpStatusCode.RequestedRangeNotSatisfiable;
                return;
            }

            response.StatusCode = (int)HttpStatusCode.PartialContent;
            response.ContentLength64 = source.Length - offset;
            response.Headers["Content-Range"] = $"bytes {offset}-{source.Length - 1}/{source.Length}";
            var buffer = new byte[BufferBytes];
            while (await ReadAsync(source, buffer, offset) is > 0 and var count)
            {
                await response.OutputStream.WriteAsync(buffer.AsMemory(0, count), Stopped);
                offset += count;
            }
        }
        finally
        {
            response.Abort();
        }
    }

    private async Task<int> ReadAsync(RemoteBlocks source, byte[] buffer, long offset)
    {
        try
        {
            return await source.ReadAsync(buffer, offset, Stopped);
        }
        catch (Exception error) when (!Stopped.IsCancellationRequested)
        {
            Failure ??= error;
            await _stop.CancelAsync();
            throw;
        }
    }
}
