namespace Rondo.Core.Network;

/// <summary>Memory for the columns of one booking. A long film's take half a megabyte, which costs more to allocate than to fill.</summary>
internal sealed class ColumnSpace
{
    private long[] _space = [];
    private int _used;

    /// <summary>It is all zeros, and lasts until <see cref="Reset"/>.</summary>
    public Memory<long> Take(int windows)
    {
        if (_used + windows > _space.Length)
        {
            _space = new long[2 * (_space.Length + windows)];
            _used = 0;
        }

        var column = _space.AsMemory(_used, windows);
        column.Span.Clear();
        _used += windows;
        return column;
    }

    public void Reset() => _used = 0;
}
