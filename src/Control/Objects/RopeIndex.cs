using Rondo.Api;
using Rondo.Api.Objects;
using Rondo.Core.Ropes;
using Rondo.Packaging.Ropes;

namespace Rondo.Control.Objects;

/// <summary>Which ropes name which objects, in both directions.</summary>
internal sealed class RopeIndex
{
    private readonly Dictionary<string, (string Json, IReadOnlyList<RopePart> Parts)> _ropes = [];
    private readonly Dictionary<string, HashSet<string>> _namedBy = [];

    /// <summary>Null when the object is not a rope.</summary>
    public IReadOnlyList<RopePart>? PartsOf(string name) => _ropes.GetValueOrDefault(name).Parts;

    /// <summary>Records an object's rope, or that it has none. Returns the objects that the change affects.</summary>
    /// <param name="changed">Whether something else about it has changed that its parts and users should see.</param>
    public List<string> Set(string name, RopeSpec? rope, bool changed)
    {
        var json = rope is null ? null : ApiJson.Write(rope);
        if (!changed && json == _ropes.GetValueOrDefault(name).Json)
        {
            return [];
        }

        List<string> affected = [.. Rope.Uses(name, PartsOf), .. UsersOf(name)];
        foreach (var part in PartsOf(name) ?? [])
        {
            if (!_namedBy.TryGetValue(part.Object, out var users))
            {
                continue;
            }

            users.Remove(name);
            if (users.Count == 0)
            {
                _namedBy.Remove(part.Object);
            }
        }

        _ropes.Remove(name);
        if (rope is not null)
        {
            _ropes[name] = (json!, rope.ToParts());
            foreach (var part in PartsOf(name)!)
            {
                _namedBy.TryAdd(part.Object, []);
                _namedBy[part.Object].Add(name);
            }
        }

        return affected;
    }

    /// <summary>The other ropes that need an object, directly or through ropes.</summary>
    public List<string> UsersOf(string name)
    {
        HashSet<string> seen = [name];
        var pending = new Stack<string>([name]);
        while (pending.TryPop(out var next))
        {
            foreach (var user in _namedBy.GetValueOrDefault(next) ?? [])
            {
                if (seen.Add(user))
                {
                    pending.Push(user);
                }
            }
        }

        return [.. seen.Where(user => user != name)];
    }
}
