using Rondo.EndToEnd.Tests;
using Xunit.Sdk;
using Xunit.v3;

// Each test runs a cluster of processes, and most of its time goes in waiting on real time. More at once would starve their viewers.
[assembly: Parallelization(MaxThreads = 4)]
[assembly: TestCollectionOrderer(typeof(LongestFirst))]

namespace Rondo.EndToEnd.Tests;

/// <summary>A long collection that started last would run on alone, with the processors idle.</summary>
public sealed class LongestFirst : ITestCollectionOrderer
{
    private static readonly string[] Longest =
    [
        nameof(Viewers.SharesViewerCluster),
        nameof(Access.SharesCampus),
        nameof(Live.Studio),
        nameof(Embedding.SharesStage),
        nameof(Publishing.OwnSiteTests),
        nameof(WebConsole.UploadTests),
        nameof(WebConsole.EditingTests),
        nameof(Editing.TrimTests),
        nameof(Publishing.SharesPublicCluster),
        nameof(Archiving.RestoreTests),
        nameof(Library.CrashTests),
        nameof(Viewers.DataLossTests),
        nameof(Players.SqueezeTests),
        nameof(Up.HealingTests),
        nameof(Viewers.FailoverTests),
        nameof(Up.RunningClusterTests),
        nameof(Players.LibraryTests),
        nameof(Players.BrowserTests),
        nameof(WebConsole.ConsoleTests),
    ];

    public IReadOnlyCollection<T> OrderTestCollections<T>(IReadOnlyCollection<T> testCollections)
        where T : ITestCollection => [.. testCollections.OrderBy(collection => RankOf(collection.TestCollectionDisplayName))];

    private static int RankOf(string collection)
    {
        var rank = Array.FindIndex(Longest, name => collection.Contains(name, StringComparison.Ordinal));
        return rank < 0 ? Longest.Length : rank;
    }
}
