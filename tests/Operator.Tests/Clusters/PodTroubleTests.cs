using Rondo.Operator.Clusters;

namespace Rondo.Operator.Tests.Clusters;

public sealed class PodTroubleTests
{
    [Theory]
    [InlineData("""{"state": {"waiting": {"reason": "ContainerCreating"}}}""", null)]
    [InlineData("""{"state": {"waiting": {"reason": "ImagePullBackOff"}}}""", "ImageNotPulled")]
    [InlineData("""{"state": {"waiting": {"reason": "CreateContainerConfigError"}}}""", "PodNotStarted")]
    [InlineData("""{"restartCount": 1, "state": {"running": {}}, "lastState": {"terminated": {"exitCode": 1}}}""", null)]
    [InlineData("""{"restartCount": 3, "state": {"running": {}}, "lastState": {"terminated": {"exitCode": 1}}}""", "CrashLoop")]
    public void A_containers_state_gives_the_cause_unless_it_is_only_starting(string container, string? reason)
    {
        var pod = KubernetesJson.Deserialize<V1Pod>($$"""{"status": {"containerStatuses": [{{container}}]} }""");

        Assert.Equal(reason, PodTroubles.Of(pod)?.Reason);
    }
}
