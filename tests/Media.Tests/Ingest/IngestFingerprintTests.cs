using Rondo.Api.Objects;
using Rondo.Ingest;

namespace Rondo.Media.Tests.Ingest;

public sealed class IngestFingerprintTests
{
    private static readonly MediaObjectSpec Film = new()
    {
        Cluster = "demo",
        Source = new() { Url = "https://example.org/get?id=7" },
        Renditions = [new() { Height = 720, Bitrate = new(2_500_000) }],
        Subtitles = [new() { Source = new() { Claim = new() { Name = "texts", Path = "en.srt" } }, Language = "en" }],
    };

    [Fact]
    public void It_is_the_same_in_every_release() => Assert.Equal("ba9b62ffee6b85db528ea1bb81b243c7", Of(Film));

    [Fact]
    public void Credentials_and_placement_leave_it_alone() => Assert.Equal(Of(Film), Of(Film with
    {
        Cluster = "other",
        Layout = new() { Copies = 3 },
        ServiceClass = ServiceClass.Predictive,
        Source = new()
        {
            Url = "https://me:secret@example.org/get?X-Amz-Signature=abc&id=7&Expires=1",
            CredentialsSecret = "login",
            Headers = [new() { Name = "X-Key", Value = "1" }],
        },
    }));

    [Fact]
    public void Whatever_changes_the_stored_bytes_changes_it() => Assert.Distinct(
    [
        Of(Film),
        IngestFingerprint.Current.OfAll(Film, TimeSpan.FromSeconds(4)),
        Of(Film with { Source = new() { Url = "https://example.org/get?id=8" } }),
        Of(Film with { Source = new() { Url = "https://example.org/get?id=7&token=A" } }),
        Of(Film with { Source = new() { Url = "https://example.org/get?id=7&token=B" } }),
        Of(Film with { Source = new() { Url = "https://example.org/get?id=7&sig=A" } }),
        Of(Film with { Source = new() { S3 = new() { Bucket = "films", Key = "a" } } }),
        Of(Film with { Source = new() { S3 = new() { Bucket = "films", Key = "b" } } }),
        Of(Film with { Renditions = [new() { Height = 720 }] }),
        Of(Film with { Subtitles = [Film.Subtitles![0] with { Encoding = "cp1250" }] }),
        Of(Film with { ReadyRenditions = [new() { Path = "low.mp4" }] }),
        Of(Film with { PictureIndex = 0 }),
        Of(Film with { DecodeAll = true }),
        Of(Film with { Tracks = [new() { Match = new() { Kind = TrackKind.Audio }, Drop = true }] }),
    ]);

    [Fact]
    public void A_spec_lists_the_claims_and_Secrets_of_all_its_sources()
    {
        var header = new HeaderSpec { Name = "X-Key", SecretKeyRef = new() { Name = "api", Key = "key" } };
        var spec = Film with { Source = Film.Source! with { CredentialsSecret = "login", Headers = [header, header] } };

        Assert.Equal(["texts"], SpecReferences.Claims(spec));
        Assert.Equal(["api", "login"], SpecReferences.Secrets(spec));
    }

    private static string Of(MediaObjectSpec spec) => IngestFingerprint.Current.OfAll(spec, TimeSpan.FromSeconds(2));
}
