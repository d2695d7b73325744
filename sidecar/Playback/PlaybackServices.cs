using Microsoft.Extensions.DependencyInjection;

namespace Rondo.Sidecar.Playback;

internal static class PlaybackServices
{
    /// <summary>What interface nodes and managers both need.</summary>
    public static IServiceCollection AddPlayback(this IServiceCollection services) => services
        .AddSingleton<NodeClock>()
        .AddSingleton<Peers>()
        .AddSingleton<PeerHealth>()
        .AddSingleton<TitleStore>()
        .AddSingleton<ContentVersions>()
        .AddSingleton<TimelineCatalog>();
}
