using System.Security.Cryptography;
using System.Text;
using Microsoft.Extensions.Configuration;

namespace PerspectiveApi.Service.Access;

/// <summary>The keys and their owners. Only hashes are kept, and they all have one length, so a comparison reveals nothing by its time.</summary>
internal sealed class ApiKeys
{
    /// <summary>As random hexadecimal digits, these are 64 bits.</summary>
    private const int LeastLength = 16;

    private const string Setting = nameof(AccessSettings.ApiKeys);

    private readonly List<(string Owner, byte[] Hash)> keys = [];

    /// <exception cref="StartupException">A key has no owner or two, is short, or cannot travel in a header. No message quotes it.</exception>
    public ApiKeys(IConfigurationSection section)
    {
        if (section.Value is not null)
            throw SettingsSection.Refuse(Setting, "needs an owner's name: Perspective__ApiKeys__<owner>=<key>.");
        foreach (var entry in section.GetChildren())
        {
            var (owner, setting, given) = (OwnerNamed(entry.Key), $"{Setting}__{entry.Key}", SettingsSection.ItemsOf(entry));
            if (given.Length == 0)
                throw SettingsSection.Refuse(setting, "is empty. Give it a key, or remove it.");
            foreach (var key in given)
            {
                if (key.AsSpan().ContainsAnyExceptInRange('!', '~'))
                    throw SettingsSection.Refuse(setting, "has a key with a space, or a character that is not printable ASCII.");
                if (key.Length < LeastLength)
                {
                    throw SettingsSection.Refuse(
                        setting, $"has a key of fewer than {LeastLength} characters, which could be guessed. Make one with 'openssl rand -hex 32'.");
                }

                if (OwnerOf(key) is { } other && other != owner)
                    throw SettingsSection.Refuse(setting, $"has a key that '{other}' has too.");
                keys.Add((owner, Hash(key)));
            }
        }
    }

    public bool AreRequired => keys.Count > 0;

    /// <summary>The names of settings ignore case, so an owner's must too.</summary>
    public static string OwnerNamed(string name) => name.ToLowerInvariant();

    public bool HasOwner(string owner) => keys.Exists(key => key.Owner == owner);

    /// <summary>Compares with every key, whichever of them matches.</summary>
    public string? OwnerOf(string key) => Find(Hash(key), hash => hash);

    public static string Sign(string key, string text) => Signature(Hash(key), text);

    /// <summary>The owner of the key with which <see cref="Sign"/> made this signature.</summary>
    public string? SignerOf(string text, string signature) =>
        Find(Encoding.UTF8.GetBytes(signature), hash => Encoding.UTF8.GetBytes(Signature(hash, text)));

    private static string Signature(byte[] hash, string text) => Convert.ToHexStringLower(HMACSHA256.HashData(hash, Encoding.UTF8.GetBytes(text)));

    private string? Find(byte[] given, Func<byte[], byte[]> expected)
    {
        string? found = null;
        foreach (var (owner, hash) in keys)
        {
            if (CryptographicOperations.FixedTimeEquals(given, expected(hash)))
                found = owner;
        }

        return found;
    }

    private static byte[] Hash(string key) => SHA256.HashData(Encoding.UTF8.GetBytes(key));
}
