using System.ComponentModel;
using Rondo.Api.Schema;

namespace Rondo.Api.Clusters;

[Rule("!has(self.layout.stripeFactor) || self.layout.stripeFactor <= self.storage.replicas", "layout.stripeFactor must not exceed storage.replicas")]
[Rule("!has(self.layout.copies) || self.layout.copies <= self.storage.replicas", "layout.copies must not exceed storage.replicas")]
public sealed record MediaClusterSpec
{
    [Description("The nodes that hold the chunks.")]
    public StorageSpec Storage { get; init; } = new();

    [Description("The nodes that serve viewers.")]
    public InterfaceSpec Interface { get; init; } = new();

    [Description("The nodes that admit viewers.")]
    public ManagerSpec Manager { get; init; } = new();

    [Description("How objects are cut and striped, unless they say otherwise.")]
    public LayoutSpec Layout { get; init; } = new();

    [Description("How disk time is reserved.")]
    public AdmissionSpec Admission { get; init; } = new();

    [Description("How popular titles spare the storage nodes.")]
    public CacheSpec Cache { get; init; } = new();

    [Description("The links between nodes.")]
    public NetworkSpec Network { get; init; } = new();
}
