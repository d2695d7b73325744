using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;
using Rondo.Library;

namespace Rondo.Cli.Records;

/// <summary>The SQLite file of the records. Each use has a connection of its own, so a long query holds up no write.</summary>
internal sealed class RecordFile(string path)
{
    private const int Format = 1;

    /// <summary>Times are in Unix milliseconds. The other columns repeat what queries need of the JSON.</summary>
    private const string Schema = """
        PRAGMA journal_mode = WAL;
        CREATE TABLE IF NOT EXISTS views (
            id TEXT NOT NULL UNIQUE, started INTEGER NOT NULL, last_seen INTEGER NOT NULL,
            object TEXT NOT NULL, object_id TEXT NOT NULL, collection TEXT, viewer TEXT, json TEXT NOT NULL);
        CREATE INDEX IF NOT EXISTS views_by_time ON views (started);
        CREATE INDEX IF NOT EXISTS views_by_object ON views (object, started);
        CREATE INDEX IF NOT EXISTS views_by_collection ON views (collection, started) WHERE collection IS NOT NULL;
        CREATE INDEX IF NOT EXISTS views_by_viewer ON views (viewer, started) WHERE viewer IS NOT NULL;
        CREATE TABLE IF NOT EXISTS erasures (viewer_digest TEXT PRIMARY KEY, at INTEGER NOT NULL);
        CREATE TABLE IF NOT EXISTS changes (at INTEGER NOT NULL, json TEXT NOT NULL);
        """;

    private volatile bool _hasSchema;

    /// <summary>Arguments are named $1, $2 and so on.</summary>
    public static SqliteCommand Command(SqliteConnection connection, string sql, params object?[] arguments)
    {
        var command = connection.CreateCommand();
        command.CommandText = sql;
        foreach (var (index, argument) in arguments.Index())
        {
            command.Parameters.AddWithValue($"${index + 1}", argument ?? DBNull.Value);
        }

        return command;
    }

    /// <returns>How many rows it changed.</returns>
    public static int Run(SqliteConnection connection, string sql, params object?[] arguments)
    {
        using var command = Command(connection, sql, arguments);
        return command.ExecuteNonQuery();
    }

    /// <exception cref="ApiException">The file is damaged, or its disk is full.</exception>
    public T Use<T>(Func<SqliteConnection, T> work)
    {
        try
        {
            using var connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path }.ConnectionString);
            connection.Open();
            EnsureSchema(connection);

            // What is erased must not linger in free pages.
            Run(connection, "PRAGMA secure_delete = ON");
            return work(connection);
        }
        catch (SqliteException error)
        {
            throw new ApiException(StatusCodes.Status507InsufficientStorage, $"{path} cannot be used: {error.Message}");
        }
    }

    public List<T> Read<T>(Func<SqliteDataReader, T> rowOf, string sql, params object?[] arguments) => Use(connection =>
    {
        using var command = Command(connection, sql, arguments);
        using var rows = command.ExecuteReader();
        List<T> found = [];
        while (rows.Read())
        {
            found.Add(rowOf(rows));
        }

        return found;
    });

    private void EnsureSchema(SqliteConnection connection)
    {
        if (_hasSchema)
        {
            return;
        }

        using var version = Command(connection, "PRAGMA user_version");
        if (version.ExecuteScalar() is long format and > Format)
        {
            throw ApiException.Conflict($"{path} has format {format}, which only a later release reads.");
        }

        Run(connection, $"{Schema} PRAGMA user_version = {Format};");
        _hasSchema = true;
    }
}
