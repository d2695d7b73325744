using Rondo.Comparisons.Scenarios;
using Rondo.Simulation.Viewers;

Dictionary<string, Func<Task>> scenarios = new()
{
    ["overload-constant"] = () => Overload.RunAsync(bursty: false),
    ["overload-bursty"] = () => Overload.RunAsync(bursty: true),
    ["ladder"] = () => Audiences.LadderAsync(AudienceKind.Ladder, bursty: false),
    ["ladder-pinned"] = () => Audiences.LadderAsync(AudienceKind.Pinned, bursty: false),
    ["ladder-bursty"] = () => Audiences.LadderAsync(AudienceKind.Ladder, bursty: true),
    ["lecture"] = Audiences.LectureAsync,
    ["browsing"] = Audiences.BrowsingAsync,
    ["uplink"] = Uplink.RunAsync,
    ["popular"] = Popular.RunAsync,
    ["capped"] = Undeclared.CappedAsync,
    ["processor"] = Undeclared.ProcessorAsync,
    ["hung"] = Undeclared.HungAsync,
    ["cost"] = ServingCost.RunAsync,
    ["chunks-memory"] = ChunkSpeed.FromMemoryAsync,
    ["chunks-disk"] = ChunkSpeed.FromDiskAsync,
    ["ingest"] = IngestSpeed.RunAsync,
    ["first-play"] = Publishing.FirstPlayAsync,
    ["complete"] = Publishing.CompleteAsync,
    ["import"] = Publishing.ImportAsync,
    ["watched-ladder"] = Publishing.WatchedAsync,
    ["ingest-memory"] = IngestSpeed.MemoryAsync,
    ["idle-demo"] = IdleDemo.RunAsync,
    ["crowd"] = LargeCrowd.RunAsync,
    ["long-title"] = LongTitle.RunAsync,
    ["starting-points"] = LongFilms.StartingPointsAsync,
    ["films"] = LongFilms.FilmsAsync,
    ["library"] = LargeLibrary.RunAsync,
    ["catalog"] = LargeCatalog.RunAsync,
    ["records"] = ManyRecords.RunAsync,
    ["archive"] = ArchivedLibrary.RunAsync,
    ["live-delay"] = LiveDelay.RunAsync,
    ["long-broadcast"] = LongBroadcast.RunAsync,
};

if (args.Length == 0 || !args.All(scenarios.ContainsKey))
{
    Console.Error.WriteLine($"Name one or more of: {string.Join(", ", scenarios.Keys)}");
    return 2;
}

foreach (var name in args)
{
    Console.WriteLine($"\n## {name}\n");
    await scenarios[name]();
}

return 0;
