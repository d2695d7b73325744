using Grpc.Core;
using Rondo.Core.Admission;
using Rondo.Core.Viewers;
using Rondo.Nodes.Interface.Access;
using Rondo.Nodes.Interface.Caching;
using Rondo.Nodes.Interface.Feeds;
using Rondo.Nodes.Interface.Reading;
using Rondo.Nodes.Interface.Sending;
using Rondo.Nodes.Interface.Viewers;
using Rondo.Nodes.Peers;
using Rondo.Nodes.Runtime;
using Rondo.Nodes.Storage.Disks;
using Rondo.Nodes.Timelines;
using Rondo.Protocol;
using Rondo.Protocol.Buffers;
using Rondo.Protocol.Transport;

namespace Rondo.Nodes.Interface;

/// <summary>The interface role: it reads ahead for the feeds that it owns, and serves any viewer who reaches it.</summary>
internal sealed class InterfaceNode : ClusterNode
{
    /// <summary>How often feeds issue the reads whose time has come.</summary>
    private static readonly TimeSpan FeedPeriod = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan UpkeepPeriod = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan ProcessorPeriod = TimeSpan.FromSeconds(1);

    /// <summary>With no manager the node can still serve /vod and viewers who were let in, so it does not wait for one for ever.</summary>
    private static readonly TimeSpan ManagerWait = TimeSpan.FromSeconds(15);

    private readonly PeerCalls _peers;
    private readonly RecentChunks _recent;
    private readonly ManagerLink _manager;
    private readonly LeaseKeeper _leases;
    private readonly SessionReads _sessionReads;
    private readonly ViewerRoutes _routes;
    private readonly TitlesInUse _usage;
    private readonly Pacer _processorPacer;
    private volatile bool _stopping;
    private bool _memoryIsShort;
    private bool _rightsHaveChanged;

    /// <param name="cacheDisk">Where popular titles are kept.</param>
    public InterfaceNode(NodeContext context, IDisk cacheDisk)
        : base(context)
    {
        _peers = new(context);
        Health = new(context);
        Metrics = new(context);
        Views = new(context);
        Catalog = new(context, new(context, _peers, Health));
        var pacer = new LinkPacer(context);
        CacheDisk = new(context, cacheDisk, _peers, pacer);
        _processorPacer = new(context) { BatchPeriod = Work.BatchPeriod };
        var chunks = new ChunkTable(context, new(context, _peers, Health, pacer, _processorPacer, CacheDisk, Catalog, Metrics));
        _recent = new(context, Metrics);
        Cache = new(context, CacheDisk, _recent, chunks, Catalog, Metrics);
        Finishers = new(context.Clock);
        Feeds = new(context, chunks, Cache, Catalog, Finishers);
        Outlets = new(context);
        Grants = new(context, Feeds, chunks, CacheDisk, Outlets, Health);
        _leases = new(context, Feeds, Grants, _peers, Health);
        _manager = new(context, _peers);
        Retimer = new(context, _manager);
        Closed = new(context.Limits);
        _sessionReads = new(context, Feeds, Grants, Retimer, _recent, Outlets, new(context, _peers, Views, Metrics));
        _routes = new(context, Catalog);
        Forwarding = new(context, Feeds);
        _usage = new(context);
        Feeds.Abandoned += feed => _usage.NotePaused(feed.Placed);
        var gate = new Gatekeeper(context.Maps, context.Clock, Revocations);
        context.Maps.Changed += () => _rightsHaveChanged = true;
        Revocations.Changed += () => _rightsHaveChanged = true;
        var starter = new StreamStarter(context, gate, Catalog, _manager, Closed, _routes, Views, new(context, _peers, Health, _usage));
        var presences = new Presences(context, Feeds, Finishers, _peers);
        var router =
            new StreamRouter(context, Feeds, _sessionReads, presences, Closed, Forwarding, _manager, _peers, Health, Views, Metrics);
        var advice = new BitrateAdvice(context, Feeds, Grants, _peers);
        var spare = new SpareReads(context, chunks, _recent, Outlets);
        var previews = new PreviewCache(context, _peers, Health);
        Viewers = new(
            context, gate, Catalog, starter, router, advice, _routes, presences, Closed, spare, Outlets, _usage, previews, Views, Metrics);
    }

    /// <summary>What the host calls on viewers' behalf.</summary>
    public ViewerService Viewers { get; }

    public InterfaceMetrics Metrics { get; }

    public ViewNotes Views { get; }

    public TimelineCatalog Catalog { get; }

    public FeedTable Feeds { get; }

    public QualityGrants Grants { get; }

    public Outlets Outlets { get; }

    public Finishers Finishers { get; }

    public Retimer Retimer { get; }

    public ClosedStreams Closed { get; }

    public Forwarding Forwarding { get; }

    /// <summary>The bytes a second that it takes from each node for no one feed: what it forwards, and each live edge once.</summary>
    public Dictionary<string, long> FlatRates => Feeds.Running.Values
        .Where(running => running.Feed.IsAtEdge)
        .DistinctBy(running => running.Placed.Key)
        .SelectMany(running => running.Placed.Outline.Senders)
        .AggregateBy(sender => sender.Node, 0L, (sum, sender) => sum + sender.MeanRate)
        .Concat(Forwarding.Rates)
        .ToDictionary();

    public PeerHealth Health { get; }

    public TitleCache Cache { get; }

    public CacheDisk CacheDisk { get; }

    public bool TakesFeeds => !_stopping && Context.Map.Member(Context.Name) is { Draining: false };

    /// <summary>How much of its tightest resource is reserved.</summary>
    public double Share => Math.Max(
        Math.Max(CacheDisk.ReservedShare, Context.Processor.ShareOf(Feeds.Reserved.Work)),
        Feeds.Reserved.TightestShare(Feeds.Rules.Limits));

    protected override bool RoleIsReady => !_stopping && (_manager.IsKnown || Context.Now > ManagerWait);

    /// <summary>Call this when the process is told to end. The node serves on, but takes no new feed. Any thread may call it.</summary>
    public void BeginStopping() => _stopping = true;

    protected override void BindRole(ServiceBinderBase binder)
    {
        var service = new OwnerService(this, _manager, _sessionReads);
        Owner.BindService(binder, service);
        binder.AddMethod(ChunkTransfer.Fetch, (UnaryServerMethod<FetchRequest, ChunkBuffer>)service.FetchAsync);
    }

    protected override void StartRole()
    {
        Context.MeasureProcessor(reservedWork: 0);
        Context.Every(Timeouts.HeartbeatPeriod, SendHeartbeats, Priority.Urgent);
        Context.Every(FeedPeriod, Feeds.Tick);
        Context.Every(ProcessorPeriod, () =>
        {
            Context.Processor.Count((double)Feeds.Running.Count * Work.PerFeedSecond);
            Context.MeasureProcessor(Feeds.Reserved.Work);
            _processorPacer.Rate = Feeds.Viewers > 0 ? Context.Processor.PaceWith(Feeds.Reserved.Work) : double.PositiveInfinity;
            WarnOfShortMemory();
        });
        Context.Every(UpkeepPeriod, () =>
        {
            EndSessionsWithoutRights();
            Cache.Tick();
            _recent.Trim();
            _routes.ForgetIdle();
            Views.FinishOldParts();
            Forwarding.Book();
            Finishers.Tick(Feeds.HasSession);
            Outlets.Tick(Feeds.Running.Values);
            Grants.Tick();
            Metrics.Publish(Feeds, Grants);
        });
    }

    protected override void DescribeRole(NodeReport report)
    {
        var playing = Feeds.Running.Values.SelectMany(feed => feed.Placed.Titles).Select(title => title.Id);
        var presences = Feeds.Running.Values.SelectMany(feed => feed.Viewers.Values).Select(viewer => viewer.Presence).ToList();
        report.ReachedStorage.Add(Health.ReachedStorage);
        report.Interface = new()
        {
            Streams = Feeds.Viewers,
            Watching = presences.Count(presence => presence != Presence.Closed) + Finishers.Count,
            Hidden = presences.Count(presence => presence == Presence.Hidden),
            Reserved = Share,
            HasViews = Views.HasParts,
            VersionsInUse = { playing.Union(_usage.Recent()).Select(id => id.ToRecord()) },
            Cached = { Cache.Offered.Select(id => id.ToRecord()) },
            RecentReads = { Metrics.RecentReads() },
        };
    }

    /// <summary>Their requests are refused in any case. This frees their places, although a paused player makes none.</summary>
    private void EndSessionsWithoutRights()
    {
        var ended =
            from feed in _rightsHaveChanged ? Feeds.Running.Values : []
            from viewer in feed.Viewers.Values
            where Viewers.Gate.HasLostItsRight(feed.Placed.Key.Name, viewer.Session.Permit)
            select viewer.Session.Viewer;
        ended.ToList().ForEach(Feeds.EndSession);
        _rightsHaveChanged = false;
    }

    private void WarnOfShortMemory()
    {
        var wasShort = _memoryIsShort;
        _memoryIsShort = Feeds.Rules.Limits.BufferBytes < Context.Spec.Interface.Serving.Buffer.Value;
        if (_memoryIsShort && !wasShort)
        {
            Context.Log.MemoryIsShort(Context.Limits.ChunkBytes);
        }
    }

    private void SendHeartbeats()
    {
        _leases.RenewAll();
        Health.Probe(Context.Map.Members(Role.Interface).Where(member => member.Name != Context.Name), PingAsync);
    }

    private async Task<StatusCode> PingAsync(string name)
    {
        var reply = await _peers.CallAsync(
            name, Timeouts.Heartbeat, (peer, options) => new Owner.OwnerClient(peer).PingAsync(new(), options));
        return reply.Code;
    }
}
