using Rondo.Api;
using Rondo.Api.Clusters;
using Rondo.Control.Driver;
using Rondo.Library;
using Rondo.Operator.Builders;
using Rondo.Operator.Objects;
using Rondo.Operator.Publishing;
using Rondo.Operator.Runtime;
using Rondo.Operator.Scaling;
using Rondo.Protocol.Transport;

namespace Rondo.Operator.Clusters;

/// <summary>What the operator keeps in memory about one cluster. All of it can be rebuilt after a restart.</summary>
internal sealed class ClusterSession : IAsyncDisposable
{
    // The delay turns a burst of changes, as when a whole library is applied, into one write of the cluster's status.
    private static readonly TimeSpan StatusDebounce = TimeSpan.FromMilliseconds(500);

    private readonly NodeChannels _channels;
    private readonly CancellationTokenSource _stop = new();
    private Task? _driving;

    public ClusterSession(OperatorContext context, MediaCluster cluster)
    {
        Key = ResourceKey.Of(cluster);
        Parts = new(context);
        Keys = new(context, Parts);
        Secrets = new(context);
        Claims = new(context);
        Members = new(context);
        Diagnosis = new(context);
        Sizer = new(cluster.Status);
        _channels = new(() => Keys.Credentials);
        var options = new DriverOptions
        {
            MaxIngests = context.Options.MaxIngests,
            MaxFinishes = context.Options.MaxIngests,
            SweepUploads = (use, cancel) => context.Caches.Of<MediaCluster>()[Key] is { } now
                ? new UploadsPod(Uploads.Url(now, context.Options), Keys.StreamKey).SweepAsync(use, cancel)
                : Task.CompletedTask,
            StoreViews = (views, cancel) =>
                new RecordsClient(HelperPods.Url(cluster, Records.Role, context.Options), Keys.StreamKey).AddAsync(views, cancel),
        };
        Driver = new(
            _channels, new JobLauncher(context, Key, Keys), context.Time, context.Logs.CreateLogger($"Rondo.Control.{Key}"), options);
        Driver.ObjectChanged += name => context.ObjectQueue.Add(new(Key.Namespace, name));
        var views = context.Logs.CreateLogger("Rondo.Views");
        Driver.ViewEnded += view => views.StreamEnded(Key, ApiJson.Write(view));
        Driver.ClusterChanged += () => context.ClusterQueue.AddAfter(Key, StatusDebounce);
    }

    public ResourceKey Key { get; }

    public ClusterDriver Driver { get; }

    public PartWriter Parts { get; }

    public KeyKeeper Keys { get; }

    public UserSecrets Secrets { get; }

    public ClaimKeeper Claims { get; }

    public Membership Members { get; }

    public Diagnosis Diagnosis { get; }

    public ClusterSizer Sizer { get; }

    public bool Started => _driving is not null;

    public void Start(Action<Exception> failed, CancellationToken stopping) =>
        _driving = Task.Run(() => DriveAsync(failed, stopping), CancellationToken.None);

    public async ValueTask DisposeAsync()
    {
        await _stop.CancelAsync();
        if (_driving is not null)
        {
            await _driving;
        }

        _channels.Dispose();
        _stop.Dispose();
    }

    private async Task DriveAsync(Action<Exception> failed, CancellationToken stopping)
    {
        using var either = CancellationTokenSource.CreateLinkedTokenSource(_stop.Token, stopping);
        try
        {
            await Driver.RunAsync(either.Token);
        }
        catch (Exception failure)
        {
            if (!either.IsCancellationRequested)
            {
                failed(failure);
            }
        }
    }
}
