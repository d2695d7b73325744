using Rondo.Api.Objects;
using Rondo.Core.Planning;
using Rondo.Simulation.World;

namespace Rondo.Simulation.Chaos;

/// <summary>What users change during the storm.</summary>
internal sealed class Edits(ChaosRun run)
{
    private int _objects;
    private int _storage = run.Cluster.Spec.Storage.Replicas;

    private Random Random => run.Cluster.Random;

    private Declarations Declared => run.Declared;

    public void Make() => Random.Pick<Action>(ReplaceSource, ChangeLayout, ReplaceObject, Resize, EditSpec)();

    public void CreateObject()
    {
        Declared.Create($"title-{_objects}");
        _objects++;
    }

    /// <summary>Changes a setting that has no bearing on any stream.</summary>
    public void EditSpec()
    {
        var spec = Declared.Spec;
        Declared.Spec = spec with { Playback = spec.Playback with { StreamsPerClient = spec.Playback.StreamsPerClient + 1 } };
        run.Record("Edits of the spec", "playback.streamsPerClient");
    }

    /// <summary>Does nothing when no node can be spared.</summary>
    public void DrainNode()
    {
        if (run.Faults.SoundStorage is { Count: > ChaosShape.MinStorage } staying)
        {
            var leaving = Random.Pick(staying);
            run.Record("Nodes drained", leaving.Name);
            leaving.Draining = true;
        }
    }

    private string AnyObject() => Random.Pick([.. Declared.Objects.Keys.Except(Declared.Deleting)]);

    private void ReplaceSource()
    {
        var name = AnyObject();
        run.Record("New sources", name);
        Declared.Edit(name, spec => spec with { Live = null, Source = new() { Path = $"{Random.Next()}.mp4" } });
    }

    private void ChangeLayout()
    {
        var name = AnyObject();
        var layout = new ObjectLayoutSpec { StripeFactor = Random.Pick(1, 2, ChaosShape.MinStorage), Stagger = Random.Pick(0, 1, 2) };
        run.Record("New layouts", $"{name}, stripe factor {layout.StripeFactor}, stagger {layout.Stagger}");
        Declared.Edit(name, spec => spec with { Layout = layout });
    }

    private void ReplaceObject()
    {
        var name = AnyObject();
        run.Record("Objects deleted and created", name);
        Declared.Delete(name);
        CreateObject();
    }

    private void Resize()
    {
        var shrinks = Random.Pick(true, false);
        if (shrinks)
        {
            DrainNode();
        }
        else if (_storage < ChaosShape.MaxStorage)
        {
            _storage++;
            var added = SimulatedCluster.MembersOf(RolePlan.For(_storage, 0, 0))[^1];
            Declared.Members.Add(added);
            run.Record("Nodes added", added.Name);
            run.Cluster.Boot(added);
        }
    }
}
