namespace Rondo.Ingest.Sources;

/// <summary>Keeps a path inside a folder, whatever dots and symbolic links it holds.</summary>
internal static class Confinement
{
    /// <summary>As many links as Linux follows in one path.</summary>
    private const int MaxLinks = 40;

    /// <summary>The real path of something below a root, or null when it leads outside.</summary>
    public static string? Within(string root, string relative)
    {
        var realRoot = RealPath(root).TrimEnd('/') + '/';
        var path = RealPath(realRoot + relative);
        return (path + '/').StartsWith(realRoot, StringComparison.Ordinal) ? path : null;
    }

    /// <summary>Follows links part by part, as the kernel does; tidying the text first would misread <c>link/..</c>.</summary>
    public static string RealPath(string path)
    {
        var pending = new Stack<string>(Enumerable.Reverse(Path.Combine(Environment.CurrentDirectory, path).Split('/')));
        var real = "/";
        var links = 0;
        while (pending.TryPop(out var part))
        {
            var next = Path.GetFullPath(Path.Join(real, part));
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                real = next;
                continue;
            }

            links++;
            if (links > MaxLinks)
            {
                throw new IOException("its symbolic links form a loop");
            }

            if (Path.IsPathRooted(target))
            {
                real = "/";
            }

            foreach (var step in Enumerable.Reverse(target.Split('/')))
            {
                pending.Push(step);
            }
        }

        return real;
    }
}
