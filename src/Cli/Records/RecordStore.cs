using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Library;

namespace Rondo.Cli.Records;

/// <summary>Where a page ends, in the order of newest first.</summary>
internal readonly record struct RecordMark(long Time, long Row)
{
    public static RecordMark Newest { get; } = new(long.MaxValue, long.MaxValue);
}

/// <summary>Which views are wanted. Null takes any.</summary>
internal sealed record ViewFilter(string? Object, string? ObjectId, string? Collection, string? Viewer);

/// <summary>Who watched what, and who changed what. Every call blocks.</summary>
/// <param name="keepFor">Gives how long records are kept now.</param>
internal sealed class RecordStore(RecordFile file, Func<TimeSpan> keepFor, TimeProvider time)
{
    /// <summary>A sweep holds the lock for writing, so it goes in steps.</summary>
    private const int SweptAtOnce = 5000;

    private static readonly TimeSpan SweepPeriod = TimeSpan.FromMinutes(10);

    /// <summary>Longer than the records of a stream that was under way at an erasure can keep coming.</summary>
    private static readonly TimeSpan ErasureMemory = TimeSpan.FromDays(8);

    private long Now => time.GetUtcNow().ToUnixTimeMilliseconds();

    /// <summary>Older records are not shown, even before a sweep has deleted them.</summary>
    private long Oldest => Now - (long)keepFor().TotalMilliseconds;

    public void Add(IEnumerable<ViewRecord> views) => file.Use(connection =>
    {
        const string Sql = """
            REPLACE INTO views SELECT $1, $2, $3, $4, $5, $6, $7, $8
            WHERE NOT EXISTS (SELECT 1 FROM erasures WHERE viewer_digest = $9 AND at >= $2)
            """;
        using var transaction = connection.BeginTransaction();
        var added = views.Sum(view => RecordFile.Run(
            connection,
            Sql,
            view.Id,
            MillisecondsOf(view.Started),
            MillisecondsOf(view.LastSeen),
            view.Object,
            view.ObjectId,
            view.Collection,
            view.Viewer,
            ApiJson.Write(view),
            view.Viewer is null ? null : Digests.Of(view.Viewer)));
        transaction.Commit();
        return added;
    });

    public void Add(ChangeRecord change) => file.Use(
        connection => RecordFile.Run(connection, "INSERT INTO changes VALUES ($1, $2)", MillisecondsOf(change.At), ApiJson.Write(change)));

    /// <returns>Each as JSON, newest first.</returns>
    public List<(string Json, RecordMark Mark)> Views(ViewFilter filter, RecordMark before, int limit)
    {
        // A condition that is left out, rather than always true, lets SQLite choose the index. "0" follows "/".
        (string? Value, string Sql)[] conditions =
        [
            (filter.Object, "AND object = $5"),
            (filter.ObjectId, "AND object_id = $6"),
            (filter.Collection, "AND (collection = $7 OR (collection >= $7 || '/' AND collection < $7 || '0'))"),
            (filter.Viewer, "AND viewer = $8"),
        ];
        var wanted = string.Join(' ', conditions.Where(condition => condition.Value is not null).Select(condition => condition.Sql));
        return file.Read(
            row => (row.GetString(0), new RecordMark(row.GetInt64(1), row.GetInt64(2))),
            $"""
            SELECT json, started, rowid FROM views WHERE started BETWEEN $1 AND $2 AND (started, rowid) < ($2, $3) {wanted}
            ORDER BY started DESC, rowid DESC LIMIT $4
            """,
            [Oldest, before.Time, before.Row, limit, .. conditions.Select(condition => condition.Value)]);
    }

    public List<(string Json, RecordMark Mark)> Changes(RecordMark before, int limit) => file.Read(
        row => (row.GetString(0), new RecordMark(row.GetInt64(1), row.GetInt64(2))),
        "SELECT json, at, rowid FROM changes WHERE at >= $1 AND rowid < $2 ORDER BY rowid DESC LIMIT $3",
        Oldest,
        before.Row,
        limit);

    /// <summary>Where a viewer last stopped in an object, if it has watched that.</summary>
    public List<double> Position(string objectId, string viewer) => file.Read(
        row => row.GetDouble(0),
        """
        SELECT json ->> 'positionSeconds' FROM views WHERE viewer = $1 AND object_id = $2 AND started >= $3
        ORDER BY last_seen DESC LIMIT 1
        """,
        viewer,
        objectId,
        Oldest);

    /// <summary>Streams that are under way leave no record either.</summary>
    /// <returns>How many records there were.</returns>
    public int Erase(string viewer) => file.Use(connection =>
    {
        RecordFile.Run(connection, "REPLACE INTO erasures VALUES ($1, $2)", Digests.Of(viewer), Now);
        var erased = RecordFile.Run(connection, "DELETE FROM views WHERE viewer = $1", viewer);
        RecordFile.Run(connection, "PRAGMA wal_checkpoint(TRUNCATE)");
        return erased;
    });

    /// <summary>Deletes what has been kept for long enough.</summary>
    /// <returns>Whether there may be more.</returns>
    public bool Sweep() => file.Use(connection =>
    {
        const string OldViews = "DELETE FROM views WHERE rowid IN (SELECT rowid FROM views WHERE started < $1 LIMIT $2)";
        RecordFile.Run(connection, "DELETE FROM changes WHERE at < $1", Oldest);
        RecordFile.Run(connection, "DELETE FROM erasures WHERE at < $1", Now - (long)ErasureMemory.TotalMilliseconds);
        return RecordFile.Run(connection, OldViews, Oldest, SweptAtOnce) == SweptAtOnce;
    });

    /// <summary>Sweeps until it is cancelled.</summary>
    public async Task KeepAsync(Action<string> warn, CancellationToken cancel)
    {
        for (var hasMore = false; ;)
        {
            await Task.Delay(hasMore ? TimeSpan.FromSeconds(1) : SweepPeriod, time, cancel);
            try
            {
                hasMore = Sweep();
            }
            catch (ApiException error)
            {
                hasMore = false;
                warn(error.Message);
            }
        }
    }

    private static long MillisecondsOf(DateTime moment) => new DateTimeOffset(moment.ToUniversalTime()).ToUnixTimeMilliseconds();
}
