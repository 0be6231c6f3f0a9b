<?xml version="1.0" encoding="UTF-8"?>
<ListBucketResult xmlns="http://s3.amazonaws.com/doc/2006-03-01/">
  <Name>media</Name>
  <Prefix>raw%20cuts/</Prefix>
  <StartAfter>raw%20cuts/a%2B</StartAfter>
  <ContinuationToken>in/+%41=</ContinuationToken>
  <NextContinuationToken>out/+%42=</NextContinuationToken>
  <KeyCount>2</KeyCount>
  <MaxKeys>2</MaxKeys>
  <Delimiter>%2F</Delimiter>
  <IsTruncated>true</IsTruncated>
  <Contents>
    <Key>raw%20cuts/%E7%8C%AB+1%2B1.mov</Key>
    <LastModified>2026-03-04T05:06:07.089Z</LastModified>
    <ETag>&quot;0123456789abcdef0123456789abcdef-12&quot;</ETag>
    <Size>6442450944</Size>
    <Owner><ID>4100</ID><DisplayName>studio</DisplayName></Owner>
    <StorageClass>REDUCED_REDUNDANCY</StorageClass>
  </Contents>
  <CommonPrefixes>
    <Prefix>raw%20cuts/day%202/</Prefix>
    <Owner><ID>4100</ID><DisplayName>studio</DisplayName></Owner>
  </CommonPrefixes>
  <Encoding-Type>url</Encoding-Type>
</ListBucketResult>
