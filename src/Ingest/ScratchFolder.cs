namespace Rondo.Ingest;

/// <summary>A new folder, which is deleted with all that it holds when it is disposed.</summary>
internal sealed class ScratchFolder(string parent) : IDisposable
{
    public string Path { get; } = Directory.CreateDirectory(System.IO.Path.Combine(parent, System.IO.Path.GetRandomFileName())).FullName;

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
