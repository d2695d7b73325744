using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>A source in which ffmpeg can seek, as it must, since an MP4's index may come last.</summary>
/// <param name="Path">A local file or, with <see cref="Remote"/>, an address on this machine.</param>
/// <param name="Shown">What messages call it, with no credential.</param>
internal sealed record SourceFile(string Path, string Shown, long Length)
{
    /// <summary>Set when it is fetched in ranges, as they are read.</summary>
    public RemoteBlocks? Remote { get; init; }

    public bool IsDownloaded { get; init; }

    /// <summary>Whether it may be longer the next time. An upload is read only once it is finished.</summary>
    public bool MayGrow { get; init; } = true;

    /// <param name="relay">Takes a source whose server gives ranges. Without it, a remote source is downloaded whole.</param>
    public static async Task<SourceFile> OpenAsync(
        SourceSpec spec, IngestRequest request, string downloadPath, long maxBytes, SourceRelay? relay, CancellationToken cancel) =>
        await FindAsync(spec, request, downloadPath, maxBytes, relay, cancel) with { MayGrow = spec.FileName is null };

    /// <returns>How many bytes were read, which is fewer than asked for only at the end.</returns>
    public async Task<int> ReadAsync(Memory<byte> bytes, long offset, CancellationToken cancel)
    {
        using var file = Remote is null ? File.OpenHandle(Path) : null;
        return await (file is null ? Remote!.ReadAsync(bytes, offset, cancel) : RandomAccess.ReadAsync(file, bytes, offset, cancel));
    }

    /// <summary>Opens a <c>path</c> or <c>claim</c> source.</summary>
    public static SourceFile OpenLocal(SourceSpec spec, IngestRequest request, long maxBytes)
    {
        var shown = spec.Claim is { } named ? $"{named.Path} on claim {named.Name}" : spec.FileName ?? spec.Path ?? "";
        try
        {
            return Checked(LocalPath(spec, request, shown), shown, maxBytes);
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new IngestException("SourceNotFound", $"{shown} does not exist", transient: true);
        }
        catch (Exception error) when (error is ArgumentException or PathTooLongException)
        {
            throw new IngestException("SourceUnreadable", $"{shown.Replace('\0', '?')} cannot be the name of a file");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IngestException("SourceUnreadable", $"{shown} cannot be read: {error.Message}", transient: true);
        }
    }

    private static async Task<SourceFile> FindAsync(
        SourceSpec spec, IngestRequest request, string downloadPath, long maxBytes, SourceRelay? relay, CancellationToken cancel)
    {
        if (RemoteSource.For(spec, request) is not { } remote)
        {
            return OpenLocal(spec, request, maxBytes);
        }

        using var downloader = new Downloader(spec, AddressGuard.Allows, request.Time)
        {
            CheckLength = length => RoomCheck.BeforeDownload(request, remote.Address, remote.Shown, length),
            LeavesRangesFrom = relay is null ? null : RemoteBlocks.LeastBytes,
        };

        // A signature for S3 holds for only minutes, so each request is signed again.
        await downloader.FetchAsync(() => RemoteSource.For(spec, request)!, downloadPath, maxBytes, cancel);
        return downloader.Offer is { } offer
            ? relay!.Add(new(spec, request, offer, downloadPath), remote.Shown)
            : Checked(downloadPath, remote.Shown, maxBytes) with { IsDownloaded = true };
    }

    private static string LocalPath(SourceSpec spec, IngestRequest request, string shown)
    {
        if (spec.Claim is not { } claim)
        {
            return spec.Path is not null && request.PathRoot is not null
                ? Confinement.RealPath(System.IO.Path.Combine(request.PathRoot, spec.Path))
                : throw new IngestException("SourceNotAllowed", "a path source works only under rondo up; give a url, s3 or claim");
        }

        if (request.ClaimsRoot is null)
        {
            throw new IngestException("SourceNotAllowed", "a claim source works only on Kubernetes; give a url, s3 or path");
        }

        return Confinement.Within(request.ClaimsRoot, claim.Name) is { } volume && Confinement.Within(volume, claim.Path) is { } path
            ? path
            : throw new IngestException("SourceNotAllowed", $"{shown} leads outside the claim");
    }

    private static SourceFile Checked(string path, string shown, long maxBytes)
    {
        if (Directory.Exists(path))
        {
            throw new IngestException("NotMedia", $"{shown} is a folder, not a file");
        }

        // Pipes and devices have no length either, and opening one could block for ever.
        var length = new FileInfo(path).Length;
        if (length == 0)
        {
            throw new IngestException("NotMedia", $"{shown} is empty");
        }

        IngestLimits.CheckSize(shown, length, maxBytes);
        File.OpenHandle(path).Dispose();
        return new(path, shown, length);
    }
}
