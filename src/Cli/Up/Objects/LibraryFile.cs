using Microsoft.Data.Sqlite;

namespace Rondo.Cli.Up.Objects;

/// <summary>
/// The SQLite file of <c>rondo up</c>: a table of JSON records, by key. Beside it lies a file of zeros, whose space is lent to the
/// writes that a deletion needs, so that a full disk can be cleared.
/// </summary>
internal sealed class LibraryFile(string path) : IDisposable
{
    private const int Format = 1;
    private const int ReserveBytes = 1 << 20;

    /// <summary>SQLite's code for a full disk.</summary>
    private const int Full = 13;

    private readonly string _reserve = Path.ChangeExtension(path, "reserve");
    private SqliteConnection? _connection;

    /// <summary>Reading needs no free space.</summary>
    /// <exception cref="CommandException">The file is damaged, or a later release wrote it.</exception>
    public Dictionary<string, string> Read()
    {
        try
        {
            var format = File.Exists(path) ? (long)Run("PRAGMA user_version")! : 0;
            if (format > Format)
            {
                throw new CommandException($"{path} has format {format}, which only a later release reads.");
            }

            return format == 0 ? [] : ReadRecords();
        }
        catch (SqliteException error)
        {
            throw new CommandException(
                $"{path} cannot be read: {error.Message} Put back a copy of it, or move it away and use `rondo restore`.");
        }
    }

    /// <summary>Writes all of the records or none, and returns once they would survive a power cut.</summary>
    /// <param name="records">A null text deletes its record.</param>
    /// <param name="freesSpace">Whether they may use the reserve.</param>
    /// <exception cref="IOException">Nothing is written.</exception>
    public void Write(IEnumerable<(string Key, string? Json)> records, bool freesSpace)
    {
        try
        {
            Commit(records);
        }
        catch (IOException) when (freesSpace && File.Exists(_reserve))
        {
            File.WriteAllBytes(_reserve, []);
            Commit(records);
        }
        finally
        {
            FillReserve();
        }
    }

    public void Dispose() => _connection?.Dispose();

    private Dictionary<string, string> ReadRecords()
    {
        using var command = Command("SELECT key, json FROM records");
        using var rows = command.ExecuteReader();
        Dictionary<string, string> records = [];
        while (rows.Read())
        {
            records[rows.GetString(0)] = rows.GetString(1);
        }

        return records;
    }

    private void Commit(IEnumerable<(string Key, string? Json)> records)
    {
        try
        {
            Run("BEGIN IMMEDIATE");
            Run($"CREATE TABLE IF NOT EXISTS records (key TEXT PRIMARY KEY, json TEXT NOT NULL); PRAGMA user_version = {Format}");
            foreach (var (key, json) in records)
            {
                Run(json is null ? "DELETE FROM records WHERE key = $key" : "REPLACE INTO records VALUES ($key, $json)", key, json);
            }

            Run("COMMIT");
        }
        catch (SqliteException error)
        {
            // Closing rolls back whatever SQLite has not.
            _connection?.Dispose();
            _connection = null;
            throw new IOException(error.SqliteErrorCode == Full ? $"The disk of {path} is full." : error.Message, error);
        }
    }

    /// <summary>Takes back what was lent, or as much of it as there is room for.</summary>
    private void FillReserve()
    {
        try
        {
            using var file = new FileStream(_reserve, FileMode.Append, FileAccess.Write, FileShare.None, bufferSize: 0);
            file.Write(new byte[Math.Max(0, ReserveBytes - file.Length)]);
        }
        catch (IOException)
        {
            // The next write tries again.
        }
    }

    private object? Run(string sql, string? key = null, string? json = null)
    {
        using var command = Command(sql);
        command.Parameters.AddWithValue("$key", key ?? "");
        command.Parameters.AddWithValue("$json", json ?? "");
        return command.ExecuteScalar();
    }

    private SqliteCommand Command(string sql)
    {
        if (_connection is null)
        {
            _connection = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ConnectionString);
            _connection.Open();

            // With the default journal, unlike a write-ahead log, a start on a full disk can read. EXTRA also syncs the journal's removal.
            Run("PRAGMA synchronous = EXTRA");
        }

        return new(sql, _connection);
    }
}
