using System.Collections.Concurrent;
using System.Net;
using System.Security.Cryptography;
using System.Text;
using Rondo.Ingest;
using Rondo.Protocol;
using Rondo.Protocol.Transport;

namespace Rondo.Control.Live;

/// <summary>Why a feed was not taken, or was cut off.</summary>
internal sealed record FeedRefusal(HttpStatusCode Status, string Message);

/// <summary>Takes feeds, by whatever way they come. It keeps nothing, so another can take its place at any time.</summary>
/// <param name="maps">Gives the newest map.</param>
internal sealed class Receiver(Func<ClusterMap> maps, INodeChannels channels, TimeProvider time) : IDisposable
{
    private static readonly TimeSpan KeyRecheck = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan MapLag = TimeSpan.FromSeconds(1);

    /// <summary>A sender that returns at once finds its last connection still being written.</summary>
    private static readonly TimeSpan Handover = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<string, Task> _sending = new();

    /// <summary>A floor is encoded on one thread, and at most half of the processors are given to floors.</summary>
    private readonly SemaphoreSlim _encoders = new(Environment.ProcessorCount / 2);

    /// <summary>Records a feed until it ends.</summary>
    /// <param name="accept">
    /// Called once the feed is let in. It gives MPEG-TS, which must end when its sender goes silent, and never fail.
    /// </param>
    /// <returns>Null when all of it was taken.</returns>
    public async Task<FeedRefusal?> TakeAsync(string name, string key, Func<Stream> accept, CancellationToken stopping)
    {
        // The sender may have been given its address before this map has the object.
        await Task.Delay(LiveOf(name, key) is null ? MapLag : TimeSpan.Zero, time, CancellationToken.None);
        if (LiveOf(name, key) is not { } live)
        {
            return new(HttpStatusCode.Forbidden, "No object of that name is waiting for a feed with that key.");
        }

        var done = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await Task.WhenAny(_sending.GetValueOrDefault(name, Task.CompletedTask), Task.Delay(Handover, time, stopping));
        if (!_sending.TryAdd(name, done.Task))
        {
            return new(HttpStatusCode.Conflict, $"{name} has a sender already.");
        }

        using var cutOff = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        try
        {
            var session = new FeedSession(live, WriterOf(live), _encoders, time).RunAsync(accept, cutOff.Token);
            while (await Task.WhenAny(session, Task.Delay(KeyRecheck, time, CancellationToken.None)) != session)
            {
                await (live.Label.Equals(LiveOf(name, key)?.Label) ? Task.CompletedTask : cutOff.CancelAsync());
            }

            await session;
            return null;
        }
        catch (Exception error) when (error is OperationCanceledException or IngestException && cutOff.IsCancellationRequested)
        {
            return new(HttpStatusCode.Gone, "The broadcast has ended, or has another key.");
        }
        catch (Exception error) when (error is IngestException or IOException or InvalidDataException)
        {
            return new(HttpStatusCode.UnprocessableContent, error.Message);
        }
        finally
        {
            _sending.TryRemove(name, out _);
            done.SetResult();
        }
    }

    /// <summary>Has the object's status say why its feed cannot be fetched.</summary>
    public Task NoteAsync(LiveRecord live, string problem) => WriterOf(live).NoteAsync(size: "", [problem]);

    public void Dispose() => _encoders.Dispose();

    private StepWriter WriterOf(LiveRecord live) => new(live.Label, maps, channels, time);

    private LiveRecord? LiveOf(string name, string key)
    {
        var map = maps();
        return FeedKeys.Of(map, name) is { } expected
            && CryptographicOperations.FixedTimeEquals(Encoding.UTF8.GetBytes(expected), Encoding.UTF8.GetBytes(key))
                ? map.Objects[name].Live
                : null;
    }
}
