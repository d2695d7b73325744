using System.Text.Json;
using Rondo.Api.Clusters;
using Rondo.Library;
using Rondo.Protocol.Transport;

namespace Rondo.Cli.Up;

/// <summary>The data folder of one <c>rondo up</c>: a subfolder for each node, their logs, and the keys and object records.</summary>
internal sealed class DataFolder : IDisposable
{
    private readonly FileStream _lock;
    private ClusterSecrets? _secrets;

    public DataFolder(string path)
    {
        Root = Path.GetFullPath(path);
        try
        {
            Directory.CreateDirectory(Logs);

            // Only the user may enter the control folder. It holds keys, and URLs that may hold passwords.
            if (OperatingSystem.IsWindows())
            {
                Directory.CreateDirectory(Control);
            }
            else
            {
                Directory.CreateDirectory(Control, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new CommandException($"The data folder {Root} cannot be made: {error.Message} Choose another with --data.");
        }

        try
        {
            _lock = new(Path.Combine(Control, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException)
        {
            throw new CommandException(
                $"The data folder {Root} is in use by another rondo up. Stop that, or choose another with --data.");
        }

        try
        {
            DeleteIfThere(Scratch);
        }
        catch (IOException)
        {
            // An ingest of a run that was killed is still writing its last. The next start deletes that.
        }

        AdminToken = ApiTokens.AdminOrNew(AdminFiles.TokenIn(Root));
    }

    public string Root { get; }

    public string Logs => Path.Combine(Root, "logs");

    /// <summary>The token with every right. <see cref="AdminFiles"/> stores it.</summary>
    public string AdminToken { get; }

    public string Library => Path.Combine(Control, "library.db");

    public string Scratch => Path.Combine(Control, "scratch");

    public string NodeCredentials => Path.Combine(Control, "node-credentials");

    public string ControlCredentials => Path.Combine(Control, "control-credentials");

    public string Secrets => Path.Combine(Control, "secrets");

    public string Uploads => Path.Combine(Root, "uploads");

    public string Control => Path.Combine(Root, "control");

    /// <summary>A file that has the text already is left alone, so that a start on a full disk writes nothing.</summary>
    public static void Replace(string path, string text)
    {
        if (File.Exists(path) && File.ReadAllText(path) == text)
        {
            return;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        DurableFiles.Replace(path, text);
    }

    public static void DeleteIfThere(string directory)
    {
        if (Directory.Exists(directory))
        {
            Directory.Delete(directory, recursive: true);
        }
    }

    public string Node(string name) => Path.Combine(Root, name);

    /// <summary>Creates the cluster's keys or takes the next step of their renewal. Returns the stream key.</summary>
    public byte[] RenewKeys(DateTimeOffset now)
    {
        var path = Path.Combine(Control, "keys.json");
        var secrets = ClusterSecrets.Advance(_secrets ?? ReadKeys(path), now);
        if (!ReferenceEquals(secrets, _secrets))
        {
            Replace(path, secrets.ToJson());
            WriteFiles(NodeCredentials, secrets.Node.Files());
            WriteFiles(ControlCredentials, secrets.Control.Files());
        }

        _secrets = secrets;
        return secrets.StreamKey;
    }

    public void Dispose() => _lock.Dispose();

    private static void WriteFiles(string folder, IEnumerable<(string Name, string Text)> files)
    {
        foreach (var (name, text) in files)
        {
            Replace(Path.Combine(folder, name), text);
        }
    }

    /// <summary>Returns null for keys that cannot be read. Making new ones is safe, because no node is running yet.</summary>
    private static ClusterSecrets? ReadKeys(string path)
    {
        try
        {
            return File.Exists(path) ? ClusterSecrets.FromJson(File.ReadAllText(path)) : null;
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
