using System.Text;
using Rondo.Api.Objects;
using Rondo.Ingest.Sources;

namespace Rondo.Ingest.Packages;

/// <summary>
/// Opens what a package names, under its source's confinement. On the web that is any allowed address, with credentials only for
/// the source's origin. Elsewhere it is only what lies in the same bucket or claim, or below the playlist's folder.
/// </summary>
internal sealed class PackageFiles(SourceSpec source, IngestRequest request, string scratch) : IDisposable
{
    private const int MaxDocumentBytes = 32 << 20;

    /// <summary>Paths and keys are given addresses under this, so that relative names resolve as they do on the web.</summary>
    private static readonly Uri Local = new("package://local/");

    private readonly Downloader _downloader = new(source, AddressGuard.Allows, request.Time);
    private readonly string _download = Path.Combine(scratch, "piece");
    private long _bytes;

    public Uri Entry { get; } = source.Url is { } url ? RemoteSource.ParseAddress(url, "url") : LocalAddress(PathOf(source));

    public static string PathOf(SourceSpec source) => source.S3?.Key ?? source.Claim?.Path ?? source.Path ?? "";

    public static string Show(Uri address) => IsLocal(address) ? LocalPath(address) : RemoteSource.Show(address);

    /// <summary>An address that a document names.</summary>
    public static Uri Resolve(Uri document, string name) => Uri.TryCreate(document, name.Trim(), out var address)
        ? address
        : throw PackageTrack.Unsupported(Show(document), "names a file by something that is no address");

    /// <returns>The text, and the address that names in it are relative to.</returns>
    public async Task<(string Text, Uri Address)> ReadAsync(Uri address, CancellationToken cancel)
    {
        var (path, reached) = await OpenAsync(new(address), MaxDocumentBytes, cancel);
        return (await File.ReadAllTextAsync(path, Encoding.UTF8, cancel), reached);
    }

    public async Task<SourceFile> JoinAsync(PackageTrack track, string path, CancellationToken cancel)
    {
        try
        {
            await using var joined = File.Create(path);
            foreach (var segment in track.Segments)
            {
                var (piece, _) = await OpenAsync(segment, IngestLimits.SourceBytes, cancel);
                await AppendAsync(piece, piece == _download ? null : segment.Range, joined, Show(segment.Address), cancel);
            }

            return new(path, track.Shown, joined.Length);
        }
        catch (IOException error)
        {
            throw new IngestException("ScratchFull", $"{track.Shown} cannot be saved for ingest: {error.Message}", transient: true);
        }
    }

    public void Dispose() => _downloader.Dispose();

    private static bool IsLocal(Uri address) => Local.IsBaseOf(address);

    private static Uri LocalAddress(string path) =>
        new(Local, string.Join('/', path.Split('/').Where(step => step is not ("" or "..")).Select(Uri.EscapeDataString)));

    private static string LocalPath(Uri address) => Uri.UnescapeDataString(address.AbsolutePath[1..]);

    private async Task AppendAsync(string path, ByteRange? range, FileStream joined, string shown, CancellationToken cancel)
    {
        await using var piece = File.OpenRead(path);
        var (start, length) = range ?? new(0, piece.Length);
        if (start + length > piece.Length)
        {
            throw new IngestException("SourceCutShort", $"{shown} is cut short: the package names bytes past its end", transient: true);
        }

        _bytes += length;
        IngestLimits.CheckSize(Show(Entry), _bytes, IngestLimits.SourceBytes);
        piece.Position = start;
        var buffer = new byte[Math.Min(length, 1 << 20)];
        for (var left = length; left > 0; left -= buffer.Length)
        {
            var part = buffer.AsMemory(0, (int)Math.Min(left, buffer.Length));
            await piece.ReadExactlyAsync(part, cancel);
            await joined.WriteAsync(part, cancel);
        }
    }

    /// <summary>A remote file is downloaded, only in the range that is wanted. A local one stays where it is.</summary>
    private async Task<(string Path, Uri Address)> OpenAsync(PackageSegment segment, long maxBytes, CancellationToken cancel)
    {
        var address = segment.Address;
        if (source.Url is not null)
        {
            RemoteSource Request() => new(address, Show(address), RemoteSource.For(source, request)!.Following(address).Headers);

            return (_download, await _downloader.FetchAsync(Request, _download, maxBytes, cancel, segment.Range));
        }

        if (!IsLocal(address))
        {
            throw Outside(address);
        }

        if (source.S3 is { } s3)
        {
            var inBucket = source with { S3 = s3 with { Key = LocalPath(address) } };
            await _downloader.FetchAsync(() => RemoteSource.For(inBucket, request)!, _download, maxBytes, cancel, segment.Range);
            return (_download, address);
        }

        return (SourceFile.OpenLocal(LocalSource(address), request, maxBytes).Path, address);
    }

    private SourceSpec LocalSource(Uri address)
    {
        if (address == Entry)
        {
            return source;
        }

        if (source.Claim is { } claim)
        {
            return source with { Claim = claim with { Path = LocalPath(address) } };
        }

        var folder = LocalPath(new(Entry, "."));
        var realFolder = Path.GetDirectoryName(Path.Combine(request.PathRoot!, source.Path!))!;
        var path = LocalPath(address);
        return path.StartsWith(folder, StringComparison.Ordinal) && Confinement.Within(realFolder, path[folder.Length..]) is { } real
            ? source with { Path = real }
            : throw Outside(address);
    }

    private IngestException Outside(Uri address) =>
        new("SourceNotAllowed", $"{Show(Entry)} names {Show(address)}, which lies outside the package");
}
