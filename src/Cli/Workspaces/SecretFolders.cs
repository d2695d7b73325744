namespace Rondo.Cli.Workspaces;

/// <summary>Lays the manifests' Secrets out for ingest, each as a folder, as a pod would have them mounted.</summary>
internal static class SecretFolders
{
    /// <param name="root">Replaced whole. Only the user must be able to enter its parent.</param>
    public static void Write(string root, IReadOnlyDictionary<string, IDictionary<string, byte[]>> secrets)
    {
        Directory.CreateDirectory(root).Delete(recursive: true);
        foreach (var (name, entries) in secrets)
        {
            var folder = Directory.CreateDirectory(Path.Combine(root, Path.GetFileName(name)));
            foreach (var (key, value) in entries)
            {
                File.WriteAllBytes(Path.Combine(folder.FullName, Path.GetFileName(key)), value);
            }
        }
    }
}
