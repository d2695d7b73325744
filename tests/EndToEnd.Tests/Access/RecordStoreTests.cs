using Rondo.Api.Objects;
using Rondo.Cli.Records;

namespace Rondo.EndToEnd.Tests.Access;

public sealed class RecordStoreTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rondo-records-");

    [Fact]
    public void Records_are_hidden_and_then_deleted_when_they_have_been_kept_for_long_enough()
    {
        var keepFor = TimeSpan.FromDays(30);
        var store = new RecordStore(new(Path.Combine(_folder.FullName, "records.db")), () => keepFor, TimeProvider.System);
        int Count() => store.Views(new(null, null, null, null), RecordMark.Newest, limit: 10).Count;
        store.Add([ViewFrom(daysAgo: 29), ViewFrom(daysAgo: 31)]);

        Assert.Equal(1, Count());
        store.Sweep();
        keepFor = TimeSpan.FromDays(60);
        Assert.Equal(1, Count());
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static ViewRecord ViewFrom(int daysAgo) => new()
    {
        Id = $"{daysAgo}",
        Stream = "stream",
        Object = "film",
        ObjectId = "id",
        Started = DateTime.UtcNow.AddDays(-daysAgo),
        LastSeen = DateTime.UtcNow.AddDays(-daysAgo),
        Parts = [],
        Quality = new Dictionary<string, double>(),
    };
}
