using Amazon.S3;
using Rondo.Sidecar.Buckets;

namespace Rondo.EndToEnd.Tests.Archiving;

/// <summary>The ways in which stores differ.</summary>
public sealed class BucketTests : IAsyncLifetime
{
    private const string NoVersions = "s3rver has no versions. make test-seaweedfs runs this.";

    private S3Server _store = null!;
    private FaultyStore _front = null!;

    private S3Bucket Bucket => field ??= new(
        new() { Bucket = _store.Bucket, Prefix = "rondo", Endpoint = _front.Url },
        new Dictionary<string, string> { ["AWS_ACCESS_KEY_ID"] = S3Server.Key, ["AWS_SECRET_ACCESS_KEY"] = S3Server.Key });

    public async ValueTask InitializeAsync()
    {
        _store = await S3Server.StartAsync();
        _front = await FaultyStore.StartAsync(_store);
    }

    public async ValueTask DisposeAsync()
    {
        await _front.DisposeAsync();
        _store.Dispose();
    }

    [Fact]
    public async Task A_missing_file_counts_as_deleted_as_Google_reports_it_and_a_missing_bucket_does_not()
    {
        _front.Refusal = _ => "NoSuchKey";
        await Bucket.DeleteAsync("never-written", default);

        _front.Refusal = _ => "NoSuchBucket";
        await Assert.ThrowsAsync<IOException>(() => Bucket.DeleteAsync("never-written", default));
    }

    [Theory]
    [InlineData("", "1B2M2Y8AsgTpgAmY7PhCfg==")]
    [InlineData("abc", "kAFQmDzST7DWlj99KOF/cg==")]
    public async Task A_write_has_the_digest_that_Object_Lock_asks_for(string text, string digest)
    {
        var bytes = System.Text.Encoding.ASCII.GetBytes(text);
        _front.Refusal = request => request.Method == "PUT" && request.Headers.ContentMD5 != digest ? "InvalidRequest" : null;

        await Bucket.PutAsync("file", bytes, default);

        Assert.Equal(bytes, await Bucket.GetAsync("file", default));
    }

    [Fact]
    public async Task A_deleted_file_leaves_no_version_to_pay_for()
    {
        await KeepVersionsAsync();
        await Bucket.PutAsync("block", [1], default);
        await Bucket.PutAsync("block", [2], default);
        await Bucket.PutAsync("block-2", [3], default);

        await Bucket.DeleteAsync("block", default);

        Assert.Equal(["rondo/block-2"], (await VersionsAsync()).Select(version => version.Key));
    }

    [Fact]
    public async Task A_version_that_the_store_protects_stays_hidden()
    {
        await KeepVersionsAsync();
        await Bucket.PutAsync("block", [1], default);
        var locked = (await VersionsAsync()).Single().VersionId;
        _front.Refusal = request => request.Query["versionId"] == locked ? "AccessDenied" : null;

        await Bucket.DeleteAsync("block", default);

        Assert.Null(await Bucket.GetAsync("block", default));
        Assert.Contains(await VersionsAsync(), version => version.VersionId == locked);
    }

    private async Task KeepVersionsAsync()
    {
        Assert.SkipUnless(S3Server.IsGiven, NoVersions);
        await _store.Client.PutBucketVersioningAsync(
            new() { BucketName = _store.Bucket, VersioningConfig = new() { Status = VersionStatus.Enabled } });
    }

    private async Task<List<Amazon.S3.Model.S3ObjectVersion>> VersionsAsync() =>
        (await _store.Client.ListVersionsAsync(_store.Bucket)).Versions ?? [];
}
