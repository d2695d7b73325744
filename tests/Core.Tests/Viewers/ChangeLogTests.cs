using Rondo.Core.Viewers;

namespace Rondo.Core.Tests.Viewers;

public sealed class ChangeLogTests
{
    [Fact]
    public void A_change_is_listed_until_a_later_revision_is_acknowledged()
    {
        var log = new ChangeLog(maxEntries: 10);
        var start = log.Revision;
        log.Record(7);
        var afterFirst = log.Revision;
        log.Record(8);

        Assert.Equal([7ul, 8ul], log.Since(start)!);
        Assert.Equal([8ul], log.Since(afterFirst)!);
        Assert.Empty(log.Since(log.Revision)!);
    }

    [Fact]
    public void Everything_must_be_reported_to_a_new_manager_and_once_changes_were_dropped()
    {
        var log = new ChangeLog(maxEntries: 1);
        var start = log.Revision;
        log.Record(7);
        log.Record(8);

        Assert.Null(log.Since(0));
        Assert.Null(log.Since(start));
    }
}
