using System.Numerics;

namespace NativeSem.Data;

/// <summary>Numbers and counts distinct bit masks of a fixed number of words, by open addressing.</summary>
internal sealed class MaskSet(int words)
{
    private ulong[] masks = new ulong[64 * words];

    /// <summary>One more than the number of the mask in each slot, or 0.</summary>
    private int[] slots = new int[256];

    public int Count { get; private set; }

    public int[] Counts { get; private set; } = new int[64];

    /// <summary>Counts a mask, and gives its number.</summary>
    public int Add(ReadOnlySpan<ulong> mask, int count)
    {
        int slot = SlotOf(mask),
            id = slots[slot] - 1;
        if (id < 0)
        {
            if (Count == Counts.Length)
            {
                Grow();
                slot = SlotOf(mask);
            }

            (id, slots[slot]) = (Count, ++Count);
            mask.CopyTo(masks.AsSpan(id * words));
        }

        Counts[id] += count;
        return id;
    }

    /// <summary>Adds another set, and gives the numbers that its masks have here.</summary>
    public int[] Merge(MaskSet other) =>
        [.. Enumerable.Range(0, other.Count).Select(id => Add(other.Mask(id), other.Counts[id]))];

    public int Size(int id)
    {
        int size = 0;
        foreach (ulong word in Mask(id))
        {
            size += BitOperations.PopCount(word);
        }

        return size;
    }

    /// <summary>The places of a mask's set bits.</summary>
    public int[] Members(int id)
    {
        int[] members = new int[Size(id)];
        for (int word = 0, found = 0; word < words; word++)
        {
            for (ulong bits = masks[(id * words) + word]; bits != 0; bits &= bits - 1)
            {
                members[found++] = (64 * word) + BitOperations.TrailingZeroCount(bits);
            }
        }

        return members;
    }

    private ReadOnlySpan<ulong> Mask(int id) => masks.AsSpan(id * words, words);

    private int SlotOf(ReadOnlySpan<ulong> mask)
    {
        ulong hash = 0;
        foreach (ulong word in mask)
        {
            hash = (hash ^ word ^ (word >> 32)) * 0x9E3779B97F4A7C15;
        }

        int slot = (int)(hash >> (BitOperations.LeadingZeroCount((ulong)slots.Length) + 1));
        while (
            slots[slot] != 0
            && !(words == 1 ? masks[slots[slot] - 1] == mask[0] : Mask(slots[slot] - 1).SequenceEqual(mask))
        )
        {
            slot = (slot + 1) & (slots.Length - 1);
        }

        return slot;
    }

    private void Grow()
    {
        int[] counts = Counts;
        Array.Resize(ref counts, 4 * Count);
        Array.Resize(ref masks, 4 * Count * words);
        (Counts, slots) = (counts, new int[16 * Count]);
        for (int id = 0; id < Count; id++)
        {
            slots[SlotOf(Mask(id))] = id + 1;
        }
    }
}
