using System.CommandLine;
using Rondo.Api.Clusters;
using Rondo.Api.Values;
using Rondo.Cli.Workspaces;
using Rondo.Simulation;
using Rondo.Simulation.Reports;
using Rondo.Simulation.Setups;
using Rondo.Simulation.Viewers;

namespace Rondo.Cli.Simulate;

/// <summary>A crowd on the cluster that manifests describe, playing their objects or generated titles.</summary>
internal sealed class ManifestRun
{
    private const int MaxViewers = 100_000;
    private const int MaxViewersUnasked = 10_000;
    private const int MaxChunks = 5_000_000;
    private const double Sound = 128e3;

    private readonly Option<int?> _viewers = new Option<int?>("--viewers")
    {
        HelpName = "n",
        Description = $"How many come, each for any title. Left out: twice what the disks can feed, up to {MaxViewersUnasked}.",
    }.Between(1, MaxViewers);

    private readonly Option<TimeSpan?> _ramp =
        DurationOption.Create("--ramp", "The time over which they arrive. Left out: half the shortest title, up to 2m.");
    private readonly Option<TimeSpan?> _watch =
        DurationOption.Create("--watch", "How long the run goes on after that, unless all finish sooner. Left out: 2m.");
    private readonly Option<TimeSpan?> _buffer =
        DurationOption.Create("--buffer", "How far ahead each viewer fetches. Left out: 30s, as hls.js does.");

    private readonly Option<AudienceKind> _audience = AudienceOption.Create();

    private readonly Option<int?> _titles = new Option<int?>("--titles")
    {
        HelpName = "n",
        Description = "How many titles to generate, when the paths give no object. Left out: 200.",
    }.Between(1, 10_000);

    private readonly Option<long?> _bitrate =
        BitrateOption.Create("Their picture's mean rate, beside 128k of sound. Left out: 4M.", 10_000, 100_000_000);

    private readonly Option<int?> _burst = new Option<int?>("--burst")
    {
        HelpName = "n",
        Description = "How many times the mean their busiest scenes take; 1 for a constant rate. Left out: 3.",
    }.Between(1, 10);

    private readonly Option<int?> _renditions = new Option<int?>("--renditions")
    {
        HelpName = "n",
        Description = "How many renditions they have, each with half the rate of the one above. Left out: 1.",
    }.Between(1, 8);

    private readonly Option<TimeSpan?> _length = DurationOption.Create("--length", "How long they play. Left out: 10m.");

    public Argument<string[]> Paths { get; } = new("path")
    {
        Description = "Manifests, media files or folders of them, as for `rondo up`.",
    };

    public Option[] Options => [_viewers, _ramp, _watch, _buffer, _audience, .. Generator];

    private Option[] Generator => [_titles, _bitrate, _burst, _renditions, _length];

    /// <summary>Names a path or one of these options on the command line, if there is one.</summary>
    public string? FirstGiven(ParseResult parsed) => parsed.GetPaths(Paths) is [var path, ..]
        ? $"'{path}'"
        : FirstGiven(parsed, Options);

    public async Task<Report> RunAsync(ParseResult parsed, Trial trial)
    {
        var workspace = WorkspaceReader.ReadStrictly(parsed.GetPaths(Paths));
        if (workspace.Objects.Count > 0 && FirstGiven(parsed, Generator) is { } stray)
        {
            throw new CommandException($"{stray} shapes generated titles, and none are generated when the paths give objects.");
        }

        var spec = workspace.Cluster.Spec;
        var scenario = workspace.Objects.Count > 0
            ? await PlayoutVectors.ReadAsync(workspace, trial.Cancel)
            : new(spec, Generate(parsed, spec, trial.Seed));
        var bound = scenario.DiskBound();
        var shortest = scenario.Objects.Min(stored => stored.Title.Duration);
        var audience = new Audience(
            parsed.GetValue(_viewers) ?? (int)Math.Clamp(2 * bound, 1, MaxViewersUnasked),
            Within(parsed, _ramp, 0, 86_400) ?? TimeSpan.FromSeconds(Math.Min(120, shortest.TotalSeconds / 2)),
            scenario.AnyObject())
        {
            Watch = Within(parsed, _watch, 0, 86_400) ?? TimeSpan.FromMinutes(2),
            Kind = parsed.GetValue(_audience),
        };
        var crowd =
            scenario.Play(audience with { Buffer = Within(parsed, _buffer, 1, 3600) ?? audience.Buffer }, trial.Seed, trial.Cancel);
        return new(workspace.Cluster.Metadata.Name, trial.Seed, CrowdTables.Summary(crowd, bound), CrowdTables.Timeline(crowd))
        {
            Notes = spec.Storage.Disk.ToModel() is null
                ? ["What storage.disk leaves to be measured is taken from a 7200 rpm disk."]
                : [],
        };
    }

    private static string? FirstGiven(ParseResult parsed, Option[] options) =>
        Array.Find(options, option => parsed.GetResult(option) is { Implicit: false })?.Name;

    private static TimeSpan? Within(ParseResult parsed, Option<TimeSpan?> option, int least, int most) =>
        parsed.GetValue(option) is { } time && (time.TotalSeconds < least || time.TotalSeconds > most)
            ? throw new CommandException($"{option.Name} must be from {Duration.FromSeconds(least)} to {Duration.FromSeconds(most)}.")
            : parsed.GetValue(option);

    private StoredObject[] Generate(ParseResult parsed, MediaClusterSpec spec, int seed)
    {
        var count = parsed.GetValue(_titles) ?? 200;
        var renditions = parsed.GetValue(_renditions) ?? 1;
        var top = parsed.GetValue(_bitrate) ?? 4e6;
        var shape = new TitleShape(top, Within(parsed, _length, 1, 86_400) ?? TimeSpan.FromMinutes(10))
        {
            Burst = parsed.GetValue(_burst) ?? 3,
            ChunkDuration = spec.Layout.ChunkDuration.Value,
            Sound = Sound,
            LowerBitrates = [.. Enumerable.Range(1, renditions - 1).Select(halvings => top / (1 << halvings))],
        };
        return count * renditions * (shape.Length / shape.ChunkDuration) > MaxChunks
            ? throw new CommandException($"Those titles would have more than {MaxChunks} chunks. Lower --titles or --length.")
            : shape.Catalogue(count, seed);
    }
}
