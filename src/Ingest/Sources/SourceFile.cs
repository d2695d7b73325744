using Rondo.Api.Objects;

namespace Rondo.Ingest.Sources;

/// <summary>
/// A source as a local file, downloaded if need be: an MP4's index may come last, so ffmpeg must be able to seek.
/// </summary>
/// <param name="Shown">What messages call it, with no credential.</param>
internal sealed record SourceFile(string Path, string Shown, long Length)
{
    public static async Task<SourceFile> OpenAsync(
        SourceSpec spec, IngestRequest request, string downloadPath, long maxBytes, CancellationToken cancel)
    {
        if (RemoteSource.For(spec, request) is { } remote)
        {
            using var downloader = new Downloader(spec, AddressGuard.Allows, request.Time)
            {
                CheckLength = length => RoomCheck.BeforeDownload(request, remote.Address, remote.Shown, length),
            };

            // A signature for S3 holds for only minutes, so a download that resumes is signed again.
            await downloader.FetchAsync(() => RemoteSource.For(spec, request)!, downloadPath, maxBytes, cancel);
            return Checked(downloadPath, remote.Shown, maxBytes);
        }

        return OpenLocal(spec, request, maxBytes);
    }

    /// <summary>Opens a <c>path</c> or <c>claim</c> source.</summary>
    public static SourceFile OpenLocal(SourceSpec spec, IngestRequest request, long maxBytes)
    {
        var shown = spec.Claim is { } named ? $"{named.Path} on claim {named.Name}" : spec.Path ?? "";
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
