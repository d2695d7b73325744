using Rondo.Control.Live;
using Rondo.Ingest;
using Rondo.Ingest.Live;
using Rondo.Ingest.Sources;
using Rondo.Protocol;

namespace Rondo.Cli.Live;

/// <summary>Fetches the feed of each object that has <c>live.pull</c>, again and again for as long as its broadcast lasts.</summary>
internal sealed class Pulls(Receiver receiver, Func<ClusterMap> maps)
{
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(250);
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(3);

    /// <summary>A camera sends nothing until its next keyframe, and a playlist's first segments must be fetched.</summary>
    private static readonly TimeSpan FirstByte = TimeSpan.FromSeconds(30);

    private readonly Dictionary<(string Version, string Url), CancellationTokenSource> _running = [];

    public async Task RunAsync(CancellationToken cancel)
    {
        for (ClusterMap? seen = null; ; await Task.Delay(Poll, cancel))
        {
            if (ReferenceEquals(seen, seen = maps()))
            {
                continue;
            }

            var wanted = seen.Objects.Values
                .Where(entry => entry.Live is { IsEnding: false, Pull.Length: > 0 })
                .ToDictionary(entry => ($"{entry.Live.Label.Id.ToVersion()}", entry.Live.Pull), entry => entry.Live);
            foreach (var (key, stop) in _running.Where(pull => !wanted.ContainsKey(pull.Key)))
            {
                await stop.CancelAsync();
                stop.Dispose();
                _running.Remove(key);
            }

            foreach (var (key, live) in wanted.Where(pull => !_running.ContainsKey(pull.Key)))
            {
                _running[key] = CancellationTokenSource.CreateLinkedTokenSource(cancel);
                _ = PullAsync(live, _running[key].Token);
            }
        }
    }

    private async Task PullAsync(LiveRecord live, CancellationToken cancel)
    {
        for (var name = live.Label.Id.Name; ; await Task.Delay(RetryPause, cancel))
        {
            try
            {
                using var source = await PulledFeed.OpenAsync(live.Pull, AddressGuard.Allows, cancel);
                var first = new byte[1];
                var hasBegun = await source.Bytes.ReadAsync(first, cancel).AsTask().WaitAsync(FirstByte, cancel) > 0;
                await using var feed = new FeedStream(source.Bytes.ReadAsync) { Ahead = hasBegun ? first : default };
                if (!hasBegun || await receiver.TakeAsync(name, FeedKeys.Of(maps(), name) ?? "", () => feed, cancel) is null)
                {
                    await source.ConfirmEndAsync(cancel);
                    if (source.CanBeOver)
                    {
                        return;
                    }
                }
            }
            catch (Exception error) when (error is IngestException or TimeoutException)
            {
                await receiver.NoteAsync(live, error is IngestException ? error.Message : "live.pull cannot be fetched: it sends nothing.");
            }
        }
    }
}
