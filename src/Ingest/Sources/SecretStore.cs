
namespace Rondo.Ingest.Sources;

/// <summary>Reads Secrets that are mounted as folders. Messages name a Secret and its key, never a value.</summary>
internal sealed class SecretStore(string? root)
{
    private const int MaxBytes = 16 * 1024;

    public string Read(string secret, string key) => Find(secret, key) ?? throw Missing(secret, $"the key {key}");

    /// <summary>A key's value, without the line end that <c>echo</c> and editors add; null when there is no such key.</summary>
    public string? Find(string secret, string key)
    {
        if (root is null || Confinement.Within(root, secret) is not { } folder || !Directory.Exists(folder))
        {
            throw new IngestException("SecretNotFound", $"the Secret {secret} does not exist", transient: true);
        }

        if (Confinement.Within(folder, key) is not { } path || !File.Exists(path))
        {
            return null;
        }

        var value = new FileInfo(path).Length <= MaxBytes ? File.ReadAllText(path).TrimEnd('\r', '\n') : null;
        return value is not null && !value.Any(char.IsControl)
            ? value
            : throw new IngestException(
                "SecretInvalid", $"{key} in the Secret {secret} must be one line of at most 16 KiB", transient: true);
    }

    public static IngestException Missing(string secret, string what) =>
        new("SecretNotFound", $"the Secret {secret} lacks {what}", transient: true);
}
