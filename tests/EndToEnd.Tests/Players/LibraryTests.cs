using Rondo.Api.Objects;
using Rondo.Testing.Media;

namespace Rondo.EndToEnd.Tests.Players;

/// <summary>Every file of the corpus, or a generated one of each kind, through a whole cluster.</summary>
[Trait("Length", "Long")]
public sealed class LibraryTests(LibraryTests.Library library) : IClassFixture<LibraryTests.Library>
{
    public static TheoryData<string> Files => [.. Samples.LibraryNames];

    [Theory]
    [MemberData(nameof(Files))]
    public async Task A_file_plays_to_its_end_as_HLS_and_DASH_with_its_own_frames_and_its_sound_in_step(string file)
    {
        var name = NameOf(file);
        var status = await library.Cluster.WaitForAsync(name);
        var master = await library.Cluster.Http.GetStringAsync(library.Cluster.VodUrl(name));
        var hasSound = master.Contains("TYPE=AUDIO", StringComparison.Ordinal);
        var path = await Samples.LibraryFileAsync(file);

        string[] inputs = [path, library.Cluster.PlayUrl(name), $"{library.Cluster.Viewer}play/{name}/manifest.mpd"];
        var decoded = await Task.WhenAll(inputs.Select(input => Decoded.OfAsync(input, hasSound, keepsHoles: input == path)));

        var source = decoded[0];
        Assert.Equal(NeedsTranscoding(file), source.Frames.Count > 0 && status.Strands![0].TranscodeReason is not null);
        var framesForEach = IsInterlaced(status) ? 2 : 1;
        Assert.All(decoded.Skip(1), served =>
        {
            Assert.Equal(source.Frames.Count * framesForEach, served.Frames.Count);
            Assert.True(NeedsTranscoding(file) || source.Hashes.SequenceEqual(served.Hashes), "A copied frame differs.");
            Assert.InRange(served.SoundSeconds, source.SoundSeconds - 0.05, double.MaxValue);
            if (hasSound && source.Frames.Count > 0)
            {
                // A picture that starts after its sound shows its first frame meanwhile, so the second is the first with its own time.
                var frame = (source.Frames[^1].Time - source.Frames[0].Time) / (source.Frames.Count - 1);
                Assert.InRange(served.SoundLag(source, frame: framesForEach, sourceFrame: 1), -frame, frame);
            }
        });
    }

    private static bool IsInterlaced(MediaObjectStatus status) => status.Strands![0].TranscodeReason?.Contains("interlaced") == true;

    private static string NameOf(string file) => Path.GetFileNameWithoutExtension(file).ToLowerInvariant();

    private static bool NeedsTranscoding(string file) =>
        file.StartsWith("mpeg", StringComparison.Ordinal) || file.Contains("trimmed", StringComparison.Ordinal);

    public sealed class Library : IAsyncLifetime
    {
        internal LocalCluster Cluster { get; private set; } = null!;

        public async ValueTask InitializeAsync()
        {
            var objects = await Task.WhenAll(
                Samples.LibraryNames.Select(async file => Manifests.Object(NameOf(file), await Samples.LibraryFileAsync(file))));
            Cluster = await LocalCluster.StartAsync(Manifests.Cluster(storage: 2) + string.Concat(objects));
            await Cluster.WaitForIngestsAsync(objects.Length);
        }

        public ValueTask DisposeAsync() => Cluster.DisposeAsync();
    }
}
